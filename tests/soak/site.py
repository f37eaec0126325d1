"""The soaked network: a ring with chords, of ripd, FRR and BIRD, each with a LAN of its own."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field

from netlab import Bird, Daemon, Frr, Interface, Link, Network, Ripd, bird_rip, frr_rip

TIMERS = (5, 15, 10)  # FRR takes nothing shorter than 5 s


@dataclass(eq=False)
class Router:
    daemon: Daemon
    costs: dict[str, int] = field(default_factory=dict)  # by interface; only ripd's differ from 1
    alive: bool = False

    def __str__(self) -> str:
        return str(self.daemon)

    def cost(self, interface: Interface) -> int:
        return self.costs.get(interface.name, 1)

    def statements(self) -> list[str]:
        return ["rip interface eth*", "rip interface lan0 passive", "rip timers %d %d %d" % TIMERS,
                *(f"rip interface {name} cost {cost}" for name, cost in self.costs.items())]

    def start(self) -> None:
        names = [end.name for end in self.daemon.node.interfaces if end.name != "lan0"]
        if isinstance(self.daemon, Ripd):
            self.daemon.start(*self.statements())
        elif isinstance(self.daemon, Frr):
            self.daemon.start(ripd=frr_rip(names, ["lan0"], timers=TIMERS))
        elif isinstance(self.daemon, Bird):
            self.daemon.start(bird_rip(names, timers=TIMERS))
        self.alive = True


@dataclass(eq=False)
class Subnet:
    """A link between two routers, or the LAN of one."""
    ends: dict[Router, Interface]
    link: Link | None = None
    number: int = 0
    state: str = "up"  # or "cut", or "silent"

    @property
    def prefix(self) -> str:
        return f"10.{self.number >> 8 & 255}.{self.number & 255}.0/24"

    def address(self, router: Router) -> str:
        return self.prefix.replace("0/24", str(list(self.ends).index(router) + 1))

    def renumber(self, number: int) -> None:
        self.number = number
        for router, end in self.ends.items():
            end.node.batch([f"address flush dev {end.name} scope global",
                            f"address add {self.address(router)}/24 dev {end.name}"])


class Site:
    def __init__(self, network: Network, size: int) -> None:
        kinds = itertools.cycle([Ripd, Ripd, Frr, Ripd, Ripd, Bird])
        self.routers = [Router(next(kinds)(network.node(f"r{n}"))) for n in range(size)]
        self.numbers = itertools.count(1)
        ring = [(n, (n + 1) % size) for n in range(size)]
        chords = [(n, n + size // 2) for n in range(size // 2) if n % 3 != 1]
        self.links = [self._link(network, *(self.routers[n] for n in pair))
                      for pair in ring + chords]
        lans = [Subnet({router: router.daemon.node.stub("")}) for router in self.routers]
        self.subnets = self.links + lans
        for subnet in self.subnets:
            subnet.renumber(next(self.numbers))
        for router in self.routers:
            router.start()

        self.ripds = [router for router in self.routers if isinstance(router.daemon, Ripd)]
        self.survivors = self.ripds[::2]  # never stopped, so that a leak has time to show

    @staticmethod
    def _link(network: Network, a: Router, b: Router) -> Subnet:
        link = network.link(a.daemon.node, b.daemon.node)
        return Subnet({a: link.a, b: link.b}, link)
