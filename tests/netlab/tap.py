"""Listening to the RIP packets of a node whose port 520 belongs to a daemon."""

import socket
import struct

from .node import Node
from .speaker import SO_RCVBUFFORCE, Heard

_ETH_P_IP = 0x0800


class Tap:
    """Keeps the IPv4 RIP datagrams that arrive on any of a node's interfaces."""

    def __init__(self, node: Node) -> None:
        self._socket = node.open_socket(socket.AF_PACKET, socket.SOCK_DGRAM,
                                        socket.htons(_ETH_P_IP))
        self._socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 64 << 20)

    def take(self) -> list[Heard]:
        """What has arrived since the last call."""
        heard: list[Heard] = []
        while True:
            try:
                packet = self._socket.recv(65535, socket.MSG_DONTWAIT)
            except BlockingIOError:
                return heard
            if packet[9] != socket.IPPROTO_UDP:
                continue
            udp = packet[(packet[0] & 15) * 4:]
            source_port, port, length = struct.unpack_from("!HHH", udp)
            if port == 520:
                heard.append(Heard(socket.inet_ntoa(packet[12:16]), source_port,
                                   socket.inet_ntoa(packet[16:20]), udp[8:length]))
