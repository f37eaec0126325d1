"""RIPv1, RIPv2 and RIPng on the wire, written apart from ripd's codecs so as to check them."""

from __future__ import annotations

import ipaddress
import socket
import struct
from collections.abc import Sequence
from dataclasses import dataclass

REQUEST, RESPONSE = 1, 2
INFINITY = 16

_HEADER = struct.Struct("!BBH")
_ENTRY = struct.Struct("!HH4s4s4sI")  # RFC 2453 section 4
_ENTRY_NG = struct.Struct("!16sHBB")  # RFC 2080 section 2.1


@dataclass(frozen=True)
class Entry:
    """Nothing is validated, so that bad entries can be made.

    `prefix` is ADDRESS/LENGTH, ADDRESS/MASK, or a bare address for a zero mask as in version 1.
    RIPng's next-hop entry is Entry("fe80::1/0", metric=255).
    """
    prefix: str
    metric: int = 1
    tag: int = 0
    next_hop: str = "0.0.0.0"
    family: int = 2

    def encode(self) -> bytes:
        address, _, length = self.prefix.partition("/")
        if ":" in address:
            return _ENTRY_NG.pack(socket.inet_pton(socket.AF_INET6, address), self.tag,
                                  int(length), self.metric)
        mask = socket.inet_aton(length) if "." in length else _mask(int(length or 0))
        return _ENTRY.pack(self.family, self.tag, socket.inet_aton(address), mask,
                           socket.inet_aton(self.next_hop), self.metric)


@dataclass(frozen=True)
class Message:
    command: int
    version: int
    entries: Sequence[Entry]

    def encode(self) -> bytes:
        return _HEADER.pack(self.command, self.version, 0) + \
            b"".join(entry.encode() for entry in self.entries)

    @staticmethod
    def decode(data: bytes, ng: bool = False) -> Message:
        """Raises struct.error unless `data` is a header and whole entries."""
        command, version, _ = _HEADER.unpack_from(data)
        body = data[_HEADER.size:]
        if ng:
            return Message(command, version, [
                Entry(f"{ipaddress.IPv6Address(address)}/{length}", metric, tag)
                for address, tag, length, metric in _ENTRY_NG.iter_unpack(body)])
        return Message(command, version, [
            Entry(_prefix(address, mask, version), metric, tag, socket.inet_ntoa(hop), family)
            for family, tag, address, mask, hop, metric in _ENTRY.iter_unpack(body)])


def responses(entries: Sequence[Entry], version: int = 2, ng: bool = False) -> list[bytes]:
    """As few responses as hold `entries`, at an MTU of 1500."""
    room = 72 if ng else 25
    return [Message(RESPONSE, 1 if ng else version, entries[start:start + room]).encode()
            for start in range(0, len(entries), room)]


def _mask(length: int) -> bytes:
    return (0xFFFFFFFF << (32 - length) & 0xFFFFFFFF).to_bytes(4, "big")


def _prefix(address: bytes, mask: bytes, version: int) -> str:
    length = int.from_bytes(mask, "big").bit_count()
    if version == 1 and length == 0:
        return socket.inet_ntoa(address)
    suffix = length if _mask(length) == mask else socket.inet_ntoa(mask)
    return f"{socket.inet_ntoa(address)}/{suffix}"
