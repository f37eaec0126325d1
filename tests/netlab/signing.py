"""RIPv2 authentication (RFC 2453 4.1, 2082, 4822), written apart from ripd's so as to check it."""

from __future__ import annotations

import hashlib
import hmac
import struct
from dataclasses import dataclass

ALGORITHMS = ["plain", "md5", "hmac-sha1", "hmac-sha224", "hmac-sha256", "hmac-sha384",
              "hmac-sha512"]

_PLAIN, _DIGEST = b"\xff\xff\0\2", b"\xff\xff\0\3"
_TRAILER = b"\xff\xff\0\1"
_APAD = bytes.fromhex("878fe1f3")
_FIELDS = struct.Struct("!HBBI8x")  # the packet's length, key id, digest length, sequence number


@dataclass(frozen=True)
class Key:
    algorithm: str
    secret: str = "open-sesame"
    id: int = 1

    def statement(self, clauses: str = "") -> str:
        """This key in ripd.conf, as one of the chain `k`."""
        return f'key k id {self.id} algorithm {self.algorithm} secret "{self.secret}" {clauses}'

    def sign(self, packet: bytes, sequence: int, stated_size: int | None = None) -> bytes:
        """`stated_size` is what the packet says of its digest's length, if not the truth."""
        header, entries = packet[:4], packet[4:]
        if self.algorithm == "plain":
            return header + _PLAIN + self._padded_secret() + entries
        size = len(self._digest(b"")) if stated_size is None else stated_size
        fields = _FIELDS.pack(len(packet) + 20, self.id, size, sequence)
        signed = header + _DIGEST + fields + entries + _TRAILER
        return signed + self._digest(signed)

    def has_signed(self, packet: bytes) -> bool:
        if packet[4:8] != _DIGEST:
            return packet == self.sign(without_authentication(packet), 0)
        _, _, size, sequence = _FIELDS.unpack_from(packet, 8)
        return packet == self.sign(without_authentication(packet), sequence, size)

    def _padded_secret(self) -> bytes:
        return self.secret.encode().ljust(16, b"\0")

    def _digest(self, signed: bytes) -> bytes:
        if self.algorithm == "md5":
            return hashlib.md5(signed + self._padded_secret()).digest()
        name = self.algorithm.removeprefix("hmac-")
        filler = _APAD * (hashlib.new(name).digest_size // len(_APAD))
        return hmac.digest(self.secret.encode(), signed + filler, name)


def sequence_of(packet: bytes) -> int:
    return int(_FIELDS.unpack_from(packet, 8)[3])


def without_authentication(packet: bytes) -> bytes:
    if packet[4:8] == _DIGEST:
        return packet[:4] + packet[24:_FIELDS.unpack_from(packet, 8)[0]]
    return packet[:4] + packet[24:] if packet[4:8] == _PLAIN else packet
