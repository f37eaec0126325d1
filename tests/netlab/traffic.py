"""Two witnesses that forwarding was undisturbed: a stream of pings, and the kernel's own events."""

from __future__ import annotations

import contextlib
import socket
import struct
import threading

from .node import Node
from .speaker import SO_RCVBUFFORCE
from .waiting import wait_for

_ECHO_REPLY, _ECHO = 0, 8
_RTM_DELROUTE = 25
_RTMGRP_IPV4_ROUTE = 0x40
_RTA_DST = 1


class Pings:
    """Pings about once a millisecond, from the first answer until lost() is called.

    ping(8) would keep a processor busy at that rate.
    """

    def __init__(self, node: Node, source: str, destination: str) -> None:
        wait_for(lambda: node.ping(destination, source), f"{destination} to answer {source}")
        self._socket = node.open_socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_ICMP)
        self._socket.bind((source, 0))
        self._destination = destination
        self.sent = 0
        self._answered: set[int] = set()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()
        node.network.resources.callback(self._finish)
        self._wait_answer()

    def lost(self) -> int:
        """Waits until pings get through, stops, and counts those that went unanswered."""
        last = self._wait_answer()
        self._finish()
        return len(set(range(last)) - self._answered)

    def _wait_answer(self) -> int:
        start = self.sent
        return wait_for(lambda: next((n for n in range(start + 20, self.sent)
                                      if n in self._answered), None), "an answer to a new ping")

    def _finish(self) -> None:
        self._stop.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._stop.wait(0.001):
            # The number fills the identifier and sequence fields; its complement keeps the
            # checksum constant.
            echo = struct.pack("!BBHII", _ECHO, 0, 0xF7FF, self.sent, self.sent ^ 0xFFFFFFFF)
            with contextlib.suppress(OSError):  # without a route it is lost like any other
                self._socket.sendto(echo, (self._destination, 0))
            self.sent += 1
            with contextlib.suppress(BlockingIOError):
                while True:
                    kind, number = struct.unpack_from(
                        "!B3xI", self._socket.recv(2000, socket.MSG_DONTWAIT), 20)
                    if kind == _ECHO_REPLY:
                        self._answered.add(number)


class RouteEvents:
    """Every change of a node's IPv4 kernel routes, however brief."""

    def __init__(self, node: Node) -> None:
        self._socket = node.open_socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE)
        self._socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 16 << 20)
        self._socket.bind((0, _RTMGRP_IPV4_ROUTE))

    def take(self) -> list[tuple[str, str]]:
        """("set" or "deleted", prefix) for each since the last call."""
        events = []
        with contextlib.suppress(BlockingIOError):
            while True:
                events.append(_route_event(self._socket.recv(65535, socket.MSG_DONTWAIT)))
        return events


def _route_event(message: bytes) -> tuple[str, str]:
    kind, length = struct.unpack_from("=4xH11xB", message)
    address, attributes = bytes(4), message[28:]
    while attributes:
        size, attribute = struct.unpack_from("=HH", attributes)
        address = attributes[4:8] if attribute == _RTA_DST else address
        attributes = attributes[(size + 3) & ~3:]
    return "deleted" if kind == _RTM_DELROUTE else "set", f"{socket.inet_ntoa(address)}/{length}"
