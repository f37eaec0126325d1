"""FRR - ripd - BIRD. All networks are classful, as version 1 needs with these peers."""

import pytest

from netlab import Bird, Frr, Ripd, bird_rip, frr_rip, wait_equal, wait_for

FRR_LAN, OUR_LAN, BIRD_LAN = "192.168.1.0/24", "192.168.2.0/24", "192.168.3.0/24"
TIMERS = (5, 180, 120)


class Chain:
    def __init__(self, net, version=2):
        self.west, self.middle, self.east = (net.node(name) for name in ("west", "middle", "east"))
        net.link(self.west, self.middle, "192.168.12.1/24", "192.168.12.2/24")
        net.link(self.middle, self.east, "192.168.23.2/24", "192.168.23.3/24")
        self.lans = [node.stub(f"192.168.{n}.1/24")
                     for n, node in enumerate((self.west, self.middle, self.east), 1)]
        self.frr = Frr(self.west).start(
            ripd=frr_rip(["eth0"], ["lan0"], version=version, timers=TIMERS))
        self.bird = Bird(self.east).start(bird_rip(
            ["eth0"], timers=TIMERS, options="version 1; check zero no;" if version == 1 else ""))
        self.ripd = Ripd(self.middle).start(
            f"rip interface eth* version {version}", "rip interface lan0 passive",
            "rip timers 5 180 120")
        for prefix in (OUR_LAN, BIRD_LAN):
            wait_equal(lambda: self.west.gateways(prefix), ["192.168.12.2"])
        for prefix in (OUR_LAN, FRR_LAN):
            wait_equal(lambda: self.east.gateways(prefix), ["192.168.23.2"])


@pytest.mark.parametrize("version", [2, 1])
def test_routes_cross_and_a_ping_follows_them(net, version):
    chain = Chain(net, version)

    wait_for(lambda: chain.west.ping("192.168.3.1", source="192.168.1.1"))
    assert chain.middle.prefixes() == {FRR_LAN, BIRD_LAN}
    assert [chain.ripd.metric(prefix) for prefix in (FRR_LAN, BIRD_LAN)] == [2, 2]
    assert "(120/3)" in chain.bird.ctl(f"show route {FRR_LAN}")
    assert "metric 3" in chain.frr.ctl(f"show ip route {BIRD_LAN}")


def test_a_withdrawal_crosses_in_both_directions(net):
    chain = Chain(net)

    chain.lans[0].down()
    chain.lans[2].down()

    wait_equal(lambda: chain.east.gateways(FRR_LAN), [])
    wait_equal(lambda: chain.west.gateways(BIRD_LAN), [])
    assert chain.middle.prefixes() == set()


def test_both_peers_drop_our_routes_when_we_stop(net):
    chain = Chain(net)

    assert chain.ripd.stop() == 0

    wait_equal(lambda: chain.west.prefixes("rip"), set())
    wait_equal(lambda: chain.east.prefixes("bird"), set())
