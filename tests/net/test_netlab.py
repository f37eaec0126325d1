"""The harness itself: it leaves nothing behind, and its checks can fail."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import netlab
import pytest
from netlab import Entry, Message, Network, Ripd, wait_for

OWNER = """
import netlab, sys
with netlab.Network() as net:
    node = net.node("a")
    node.stub("10.1.0.1/24")
    frr = netlab.Frr(node).start(ripd=netlab.frr_rip(["lan0"]))
    bird = netlab.Bird(net.node("b")).start("")
    print(*(process.pid for process in frr.processes + bird.processes), flush=True)
    sys.stdin.read()
"""


def alive(pid):
    try:
        return "zombie" not in Path(f"/proc/{pid}/status").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return False


def host_files():
    return {path for name in ("/run/netns", "/run/netlab", "/run/frr", "/var/tmp/frr")
            for path in Path(name).glob("*")}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["SIGINT", "SIGKILL"])
def test_nothing_outlives_the_owner_of_a_network(net, number):
    before = host_files()
    with subprocess.Popen([sys.executable, "-c", OWNER], cwd=Path(netlab.__file__).parents[1],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as owner:
        pids = [int(word) for word in owner.stdout.readline().split()]
        assert [alive(pid) for pid in pids] == [True] * 3

        owner.send_signal(number)

        wait_for(lambda: not any(map(alive, pids)))
    assert host_files() == before


@pytest.mark.parametrize("on_term, complaint", [
    ("exit 3", "exited with 3"),
    ("echo ERROR: LeakSanitizer; exit 0", "sanitizer report"),
    ("echo a.c:1:2: runtime error: overflow; exit 0", "sanitizer report"),
])
def test_a_daemon_that_ends_badly_fails_its_test(net, tmp_path, monkeypatch, on_term, complaint):
    impostor = tmp_path / "ripd"
    impostor.write_text(f"#!/bin/sh\ntrap '{on_term}' TERM\necho started\nsleep 600 &\nwait\n")
    os.chmod(impostor, 0o755)
    monkeypatch.setenv("RIPD_BIN", str(tmp_path))

    with pytest.raises(AssertionError, match=complaint), Network() as network:
        ripd = Ripd(network.node("a")).start(wait=False)
        wait_for(lambda: "started" in ripd.log())


def test_a_silenced_link_keeps_its_carrier_and_passes_nothing(net):
    a = net.node("a")
    link = net.link(a, net.node("b"), "10.0.0.1/24", "10.0.0.2/24")
    wait_for(lambda: a.ping("10.0.0.2"))

    link.silence()
    assert not a.ping("10.0.0.2")
    assert "LOWER_UP" in a.ip("link show eth0")

    link.restore()
    wait_for(lambda: a.ping("10.0.0.2"))


@pytest.mark.parametrize("message, hexadecimal", [
    (Message(2, 1, [Entry("10.1.0.0", 3)]),
     "02010000 0002 0000 0a010000 00000000 00000000 00000003"),
    (Message(2, 2, [Entry("10.1.0.0/23", 3, 7, "10.0.0.9")]),
     "02020000 0002 0007 0a010000 fffffe00 0a000009 00000003"),
    (Message(2, 1, [Entry("2001:db8::/32", 3, 7)]),
     "02010000 20010db8 00000000 00000000 00000000 0007 20 03"),
])
def test_the_speaker_uses_the_layouts_of_the_rfcs(message, hexadecimal):
    data = bytes.fromhex(hexadecimal)

    assert message.encode() == data
    assert Message.decode(data, ng=":" in message.entries[0].prefix) == message
