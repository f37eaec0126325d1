"""What only real links and sockets can show of OSPF."""

import signal

import pytest

from netlab import Ripd, wait_equal, wait_for
from ospf_peers import BirdRouter, FrrRouter, Ours, link, wait_agreed, wait_ping
from sites import process_status, release_build

CAP_NET_RAW = 1 << 13
DIRECT = [link(p2p=True)]


def join(net, a, b):
    return net.link(a.node, b.node, "10.0.0.1/24", "10.0.0.2/24", names=("eth0", "eth0"))


def test_a_tunnel_appears_late_with_a_small_mtu_and_is_made_anew(net):
    ours, bird = Ours(net, 1), BirdRouter(net, 2)
    many = [f"ospf announce 198.18.{n}.0/24" for n in range(200)]
    ours.start(DIRECT, many)
    bird.start(DIRECT)
    for _ in range(2):
        tunnel = net.link(ours.node, bird.node, names=("eth0", "eth0"))
        for end, address in ((tunnel.a, "10.1.1.2/24"), (tunnel.b, "10.1.1.1/24")):
            end.node.ip("link set eth0 mtu 1400")
            end.add_address(address)
        wait_equal(ours.states, {bird.id: "full"})
        wait_ping(ours, bird)
        assert len(wait_agreed(ours, bird)) == len(many) + 2

        tunnel.a.delete()
        wait_equal(lambda: ours.daemon.metric(bird.lan), None)
        # Or BIRD would not miss its kernel route until its next scan, a minute later.
        wait_for(lambda: "not found" in bird.ask(f"show route {ours.lan}"))


def test_an_lsa_of_many_fragments_crosses_and_the_cost_follows_the_speed(net):
    a, b = Ours(net, 1), Ours(net, 2)
    join(net, a, b)
    b.node.batch(f"address add 10.{8 + n // 256}.{n % 256}.1/24 dev lan0" for n in range(1000))
    a.start(DIRECT, ["ospf reference-bandwidth 70000"])  # a veth reports 10,000 Mbit/s
    b.start(DIRECT)

    wait_equal(lambda: len(a.node.prefixes("ospf")), 1001)
    assert a.daemon.metric(b.lan) == 7 + 10


@pytest.mark.parametrize("kind, frr_words, bird_words", [
    ("non-broadcast", "non-broadcast", "nbma"),
    ("point-to-multipoint", "point-to-multipoint", "ptmp")])
def test_links_without_multicast(net, kind, frr_words, bird_words):
    frr, ours, bird = FrrRouter(net, 1), Ours(net, 2), BirdRouter(net, 3)
    net.link(frr.node, ours.node, "10.0.1.1/24", "10.0.1.2/24")
    net.link(ours.node, bird.node, "10.0.2.2/24", "10.0.2.3/24")
    frr.start([link(options=f"network {frr_words}")], ["neighbor 10.0.1.2 priority 1"])
    bird.start([link(options=f"type {bird_words}; neighbors {{ 10.0.2.2 eligible; }};")])
    ours.start([link(name, options=f"type {kind}") for name in ("eth0", "eth1")],
               ["ospf neighbor 10.0.1.1", "ospf neighbor 10.0.2.3"])

    wait_ping(frr, bird)
    assert wait_agreed(ours, frr) and wait_agreed(ours, bird)


def test_bfd_with_bird_notices_silence_long_before_the_dead_time(net):
    ours, bird = Ours(net, 1), BirdRouter(net, 2)
    wire = join(net, ours, bird)
    ours.start([link(p2p=True, options="bfd dead 600")])
    bird.start([link(p2p=True, options="bfd on; dead 600;")], "protocol bfd {}")
    wait_ping(ours, bird)
    wait_equal(lambda: [n["bfd"] for n in ours.daemon.ctl_json("show ospf neighbors")], ["up"])

    wire.silence()

    wait_equal(lambda: ours.node.gateways(bird.lan), [])
    assert "BFD lost the neighbour" in ours.daemon.log()


def test_a_restart_keeps_the_routes_in_the_kernel(net):
    a, b = Ours(net, 1), Ours(net, 2)
    join(net, a, b)
    a.start(DIRECT)
    b.start(DIRECT)
    wait_ping(a, b)

    a.daemon.restart(signal.SIGUSR2)

    assert a.node.gateways(b.lan) == ["10.0.0.2"]
    wait_equal(lambda: a.daemon.metric(b.lan), 20)
    assert a.daemon.ctl_json("show counters")["kernel_changes"] <= 1


@pytest.mark.parametrize("with_ospf", [True, False])
def test_only_a_router_that_starts_with_ospf_keeps_the_raw_capability(net, with_ospf):
    a, b = Ours(net, 1), Ours(net, 2)
    ripd = a.daemon = Ripd(a.node)
    ripd.command = [release_build() / "bin/ripd", "--user", "nobody"]
    ripd.start("ospf interface lan0 area 0 passive" if with_ospf else "rip interface lan0")
    join(net, a, b)
    b.start(DIRECT)

    ripd.configure(*a.statements(DIRECT, ["ospf reference-bandwidth 70000"]))
    reload = ripd.try_ctl("reload")

    assert bool(int(process_status(ripd.processes[0])["CapPrm"][0], 16) & CAP_NET_RAW) == with_ospf
    if with_ospf:
        wait_for(lambda: ripd.metric(b.lan) == 17)
    else:
        assert reload.returncode == 1 and "restart ripd" in reload.stderr
