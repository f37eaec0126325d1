"""One host of a test network, and its interfaces."""

from __future__ import annotations

import json
import socket
import subprocess
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .sandbox import entered, new_network_namespace
from .waiting import PATIENCE_S, wait_for

if TYPE_CHECKING:
    from .network import Network

Json = dict[str, Any]

# A new namespace copies some settings from the host, so those that matter are all spelled out.
_SETTINGS = {
    "ipv4/ip_forward": 1,
    "ipv4/conf/all/rp_filter": 0,
    "ipv4/conf/default/rp_filter": 0,
    "ipv4/conf/all/promote_secondaries": 0,
    "ipv4/conf/default/promote_secondaries": 0,
    "ipv6/conf/all/forwarding": 1,
    "ipv6/conf/default/accept_dad": 0,
}


@dataclass(eq=False)
class Interface:
    node: Node
    name: str
    index: int

    def up(self) -> None:
        self.node.ip(f"link set {self.name} up")

    def down(self) -> None:
        self.node.ip(f"link set {self.name} down")

    def delete(self) -> None:
        self.node.ip(f"link del {self.name}")

    def rename(self, name: str) -> None:
        self.node.batch([f"link set {self.name} down", f"link set {self.name} name {name}",
                         f"link set {name} up"])
        self.name = name

    def add_address(self, address: str) -> None:
        """`address` is as ip(8) takes it, so "10.0.0.1 peer 10.0.0.2/32" works too."""
        self.node.ip(f"address add {address} dev {self.name}")

    def remove_address(self, address: str) -> None:
        self.node.ip(f"address del {address} dev {self.name}")

    def link_local(self) -> str:
        """The IPv6 link-local address, once it is usable."""
        def usable() -> list[str]:
            links = self.node.ip_json(f"-6 address show dev {self.name} scope link -tentative")
            return [a["local"] for link in links for a in link["addr_info"] if a]
        return wait_for(usable, f"a link-local address on {self.node.name} {self.name}")[0]


class Node:
    """A network namespace that forwards packets. Make one with Network.node()."""

    def __init__(self, network: Network, name: str) -> None:
        self.network = network
        self.name = name
        self.interfaces: list[Interface] = []
        self.directory = Path("/run/netlab") / name
        self.namespace = network.own_descriptor(new_network_namespace())
        self.outside(self.directory).mkdir(parents=True)
        for setting, value in _SETTINGS.items():
            self.sysctl(setting, value)
        self.ip("link set lo up")

    def entered(self) -> AbstractContextManager[None]:
        return entered(self.namespace)

    def outside(self, path: Path) -> Path:
        return self.network.sandbox.outside(path)

    def write_file(self, name: str, text: str) -> Path:
        """Returns the file's path as the node's programs see it."""
        self.outside(self.directory / name).write_text(text)
        return self.directory / name

    def sysctl(self, setting: str, value: int) -> None:
        """`setting` is a path under /proc/sys/net."""
        with self.entered():
            Path("/proc/sys/net", setting).write_text(str(value))

    def open_socket(self, family: int, kind: int, protocol: int = 0) -> socket.socket:
        """A socket inside the node, closed with the network."""
        with self.entered():
            return self.network.resources.enter_context(socket.socket(family, kind, protocol))

    def spawn(self, *argv: object, **options: Any) -> subprocess.Popen[str]:
        return self.network.sandbox.spawn(self.namespace, argv, **options)

    def run(self, *argv: object, check: bool = True, stdin: str = "",
            **options: Any) -> subprocess.CompletedProcess[str]:
        pipe = subprocess.PIPE
        child = self.spawn(*argv, stdin=pipe, stdout=pipe, stderr=pipe, **options)
        output, complaints = child.communicate(stdin, timeout=PATIENCE_S)
        if check and child.returncode != 0:
            raise AssertionError(f"{self.name}: `{' '.join(map(str, argv))}` exited with "
                                 f"{child.returncode}\n{stdin[:500]}{output[-2000:]}{complaints}")
        return subprocess.CompletedProcess(child.args, child.returncode, output, complaints)

    def ip(self, command: str) -> str:
        return self.run("ip", *command.split()).stdout

    def ip_json(self, command: str) -> list[Json]:
        return list(json.loads(self.ip(f"-json {command}") or "[]"))

    def batch(self, commands: Iterable[str]) -> None:
        """Runs many ip(8) commands in one process."""
        self.run("ip", "-batch", "-", stdin="".join(f"{line}\n" for line in commands))

    def stub(self, address: str, name: str = "lan0") -> Interface:
        """A LAN with no other router on it."""
        return self.network.link(self, self.network.switch, address, names=(name, "")).a

    def routes(self, prefix: str = "", *, protocol: str = "", table: int = 254,
               ipv6: bool = False) -> list[Json]:
        """Kernel routes as ip(8) gives them, with "prefix" and "gateways" added."""
        ipv6 = ipv6 or ":" in prefix
        selector = (f"exact {prefix} " if prefix else "") + (protocol and f"protocol {protocol}")
        # Asking for a table that has no routes yet is an error; asking for all of them is not.
        rows = self.ip_json(f"-details -{6 if ipv6 else 4} route show table all {selector}")
        wanted = "main" if table == 254 else str(table)
        return [_normalised(row, ipv6) for row in rows if row["table"] == wanted]

    def prefixes(self, protocol: str = "rip", **selection: Any) -> set[str]:
        return {route["prefix"] for route in self.routes(protocol=protocol, **selection)}

    def gateways(self, prefix: str, **selection: Any) -> list[str]:
        """The sorted next hops of the kernel's preferred route to exactly `prefix`, or []."""
        routes = sorted(self.routes(prefix, **selection), key=lambda route: route.get("metric", 0))
        return list(routes[0]["gateways"]) if routes else []

    def route_count(self, ipv6: bool = False) -> int:
        """All the kernel's routes, local ones included; cheap even with a million."""
        with self.entered():
            statistics = Path("/proc/thread-self/net", "rt6_stats" if ipv6 else "fib_triestat")
            text = statistics.read_text()
        if ipv6:
            return int(text.split()[3], 16)
        return int(text.split("Main:")[1].split("Prefixes:")[1].split()[0])

    def ping(self, address: str, source: str = "") -> bool:
        origin = ["-I", source] if source else []
        return self.run("ping", "-nqc1", "-W1", *origin, address, check=False).returncode == 0


def _normalised(row: Json, ipv6: bool) -> Json:
    prefix = row["dst"]
    if prefix == "default":
        prefix = "::/0" if ipv6 else "0.0.0.0/0"
    elif "/" not in prefix:
        prefix += "/128" if ipv6 else "/32"
    gateways = sorted(hop["gateway"] for hop in row.get("nexthops", [row]) if "gateway" in hop)
    return {**row, "prefix": prefix, "gateways": gateways}
