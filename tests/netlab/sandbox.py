"""The namespaces that keep a test network off the host."""

import ctypes
import os
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_CLONE_FLAGS = {"net": 0x40000000, "pid_for_children": 0x20000000}
_libc = ctypes.CDLL(None, use_errno=True)

# Process 1 of the sandbox waits for its input to close, as it does however the owner ends.
# The kernel then kills every other process in it, and the private mounts go with them.
_INIT = """set -e
mount -t tmpfs -o mode=755 tmpfs /run
mount -t tmpfs tmpfs /var/tmp
echo ready
exec cat
"""


def _checked(result: int, call: str) -> None:
    if result != 0:
        raise OSError(ctypes.get_errno(), f"{call}: {os.strerror(ctypes.get_errno())}")


@contextmanager
def _restoring(kind: str) -> Iterator[None]:
    home = os.open(f"/proc/thread-self/ns/{kind}", os.O_RDONLY)
    try:
        yield
    finally:
        _checked(_libc.setns(home, _CLONE_FLAGS[kind]), "setns")
        os.close(home)


@contextmanager
def entered(namespace: int, kind: str = "net") -> Iterator[None]:
    """Moves the calling thread, and no other, into a namespace for the length of the block."""
    with _restoring(kind):
        _checked(_libc.setns(namespace, _CLONE_FLAGS[kind]), "setns")
        yield


def new_network_namespace() -> int:
    """Returns the descriptor that alone keeps a new, nameless namespace alive."""
    with _restoring("net"):
        _checked(_libc.unshare(_CLONE_FLAGS["net"]), "unshare")
        return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


class Sandbox:
    """Private pid and mount namespaces, with an empty /run and /var/tmp."""

    def __init__(self) -> None:
        self._keeper = subprocess.Popen(
            ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc", "sh", "-c", _INIT],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
        assert self._keeper.stdout
        if self._keeper.stdout.readline() != b"ready\n":
            self._keeper.communicate()
            raise PermissionError("cannot create namespaces; test networks need root")
        self._proc = Path(f"/proc/{self._keeper.pid}")
        self._pids = os.open(self._proc / "ns/pid_for_children", os.O_RDONLY)
        self._children: list[subprocess.Popen[str]] = []

    def outside(self, path: Path) -> Path:
        """The name by which this process reaches what the sandbox calls `path`."""
        return self._proc / "root" / path.relative_to("/")

    def spawn(self, network: int, argv: Sequence[object], **options: Any) -> subprocess.Popen[str]:
        """Starts `argv` as our direct child, so that its pid and exit status are its own."""
        # The mounts are joined in the child, because a process with threads may not do it.
        command = ["nsenter", f"--mount={self._proc}/ns/mnt", *map(str, argv)]
        options.setdefault("stdin", subprocess.DEVNULL)
        with entered(network), entered(self._pids, "pid_for_children"):
            child = subprocess.Popen(command, text=True, errors="backslashreplace",
                                     start_new_session=True, **options)
        self._children = [c for c in self._children if c.returncode is None] + [child]
        return child

    def close(self) -> None:
        # The namespace cannot end until we have reaped the children that we put there.
        for child in self._children:
            child.kill()
        for child in self._children:
            child.wait()
        os.close(self._pids)
        self._keeper.communicate()
