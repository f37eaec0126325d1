"""The networks that healing is timed on. Each router has one LAN; every link is a veth pair."""

from dataclasses import dataclass

from netlab import Link, Network


@dataclass(frozen=True)
class Shape:
    name: str
    label: str
    size: int
    # The first edge is the one that fails, and router 0's LAN the one that is withdrawn.
    edges: tuple[tuple[int, int], ...]


RING = Shape("ring", "ring of 7", 7, tuple((n, (n + 1) % 7) for n in range(7)))
GRID = Shape("grid", "3 x 3 grid", 9, tuple([(n, n + 1) for n in range(9) if n % 3 != 2]
                                            + [(n, n + 3) for n in range(6)]))


def lan_prefix(router: int) -> str:
    return f"10.1.{router}.0/24"


class Topology:
    def __init__(self, network: Network, shape: Shape) -> None:
        self.nodes = [network.node(f"r{n}") for n in range(shape.size)]
        self.lans = [node.stub(f"10.1.{n}.1/24") for n, node in enumerate(self.nodes)]
        self.links: list[Link] = []
        # Interface indexes are unique across a network, so one names a link's direction.
        self.leads_to: dict[int, int] = {}
        for n, (a, b) in enumerate(shape.edges):
            link = network.link(self.nodes[a], self.nodes[b], f"10.0.{n}.1/24", f"10.0.{n}.2/24")
            self.links.append(link)
            self.leads_to |= {link.a.index: b, link.b.index: a}
