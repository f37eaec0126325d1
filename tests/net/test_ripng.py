"""RIPng on real links, beside FRR and BIRD."""

import signal

import pytest

from branch import RARE_UPDATES
from netlab import Bird, Frr, Ripd, Speaker, bird_rip, frr_rip, wait_equal, wait_for

FRR_LAN, OUR_LAN, BIRD_LAN = (f"2001:db8:{n}::/64" for n in (1, 2, 3))
FAR = "2001:db8:5::/48"
EVERYWHERE = ("ripng interface eth*", "ripng interface lan* passive")


def gateways(node, prefix):
    return node.gateways(prefix, ipv6=True)


def test_routes_cross_from_frr_to_bird_and_a_ping_follows_them(net):
    west, middle, east = (net.node(name) for name in ("west", "middle", "east"))
    left, right = net.link(west, middle), net.link(middle, east)
    lans = [node.stub(f"2001:db8:{n}::1/64") for n, node in enumerate((west, middle, east), 1)]
    ripd = Ripd(middle).start(*EVERYWHERE, "ripng timers 2 180 120")
    Frr(west).start(ripngd=frr_rip(["eth0"], ["lan0"], ng=True, timers=(2, 180, 120)))
    Bird(east).start(bird_rip(["eth0"], ng=True, timers=(2, 180, 120)))

    wait_equal(lambda: gateways(west, BIRD_LAN), [left.b.link_local()])
    wait_equal(lambda: gateways(east, FRR_LAN), [right.a.link_local()])
    wait_for(lambda: west.ping("2001:db8:3::1", source="2001:db8:1::1"))
    route = ripd.routes()[FRR_LAN]
    assert (route["protocol"], route["metric"]) == ("ripng", 2)
    assert [row["metric"] for row in middle.routes(FRR_LAN, ipv6=True)] == [1144]
    assert ripd.try_ctl("doctor").returncode == 0

    lans[2].down()
    wait_equal(lambda: gateways(west, BIRD_LAN), [])
    assert ripd.stop() == 0
    wait_equal(lambda: gateways(east, OUR_LAN), [])
    assert middle.prefixes(ipv6=True) == set()


@pytest.fixture
def twins(net):
    """A router whose two neighbours both are fe80::a."""
    node = net.node("router")
    speakers = []
    for name in ("left", "right"):
        link = net.link(node, net.node(name))
        link.a.link_local()
        link.b.node.ip(f"address flush dev {link.b.name}")
        link.b.add_address("fe80::a/64 nodad")
        speakers.append(Speaker(link.b, ng=True))
    ripd = Ripd(node).start(*EVERYWHERE, RARE_UPDATES.replace("rip", "ripng"))
    for speaker in speakers:
        wait_for(speaker.heard)
        speaker.announce(FAR)
    wait_equal(lambda: devices(node), ["eth0", "eth1"])
    return node, ripd, speakers


def devices(node):
    rows = node.ip_json(f"-6 route show {FAR}")
    return sorted(hop["dev"] for row in rows for hop in row.get("nexthops", [row]))


def test_one_link_local_address_on_two_links_gives_two_next_hops(twins):
    node, _, speakers = twins
    speakers[0].withdraw(FAR)
    wait_equal(lambda: devices(node), ["eth1"])


def test_a_deleted_route_or_next_hop_comes_back(twins):
    node = twins[0]
    for what in ("via fe80::a dev eth0", ""):
        node.ip(f"-6 route del {FAR} {what} metric 1144")
        wait_equal(lambda: devices(node), ["eth0", "eth1"])


def test_a_static_route_wins_and_is_left_alone(twins):
    node, ripd, _ = twins
    node.ip(f"-6 route add {FAR} via fe80::b dev eth0")
    wait_equal(lambda: ripd.routes()[FAR]["shadowed_by"], "static")
    assert ripd.stop() == 0
    assert gateways(node, FAR) == ["fe80::b"]


def test_a_restart_adopts_ripng_routes(twins):
    node, ripd, speakers = twins
    ripd.restart(signal.SIGKILL)
    assert devices(node) == ["eth0", "eth1"]
    assert ripd.routes()[FAR]["metric"] is None
    speakers[1].announce(FAR)
    wait_equal(lambda: ripd.metric(FAR), 2)


def test_a_duplicate_link_local_address_is_explained(net):
    node, other = net.node("router"), net.node("other")
    link = net.link(node, other)
    link.b.add_address("fe80::1/64 nodad")
    link.a.link_local()
    node.ip("address flush dev eth0")
    node.sysctl("ipv6/conf/eth0/accept_dad", 1)
    link.a.add_address("fe80::1/64")
    ripd = Ripd(node).start(*EVERYWHERE)

    wait_for(lambda: "duplicate" in ripd.ctl_json("show interfaces")[0]["reason"])


def test_rip_runs_where_ipv6_is_disabled(branch):
    branch.node.sysctl("ipv6/conf/all/disable_ipv6", 1)
    ripd = branch.start(*EVERYWHERE)

    branch.learn()

    running = {(row["protocol"], row["running"]) for row in ripd.ctl_json("show interfaces")}
    assert running == {("rip", True), ("ripng", False)}
