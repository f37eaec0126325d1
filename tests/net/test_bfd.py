"""BFD against BIRD, and between two ripd."""

import signal

import pytest

from branch import RARE_UPDATES, numbered_prefixes
from netlab import Bird, Ripd, Speaker, bird_rip, wait_equal, wait_for

# A second of silence is a failure. Tests share their machine, so the default would be too keen.
TIMERS = "bfd timers 250ms 4"
BIRD_BFD = 'protocol bfd { interface "*" { interval 250 ms; multiplier 4; }; }\n'


def session(ripd, address):
    return {row["address"]: row["bfd"] for row in ripd.ctl_json("show neighbors")}.get(address)


@pytest.mark.parametrize("ng", [False, True], ids=["rip", "ripng"])
def test_a_silent_failure_takes_birds_routes_and_they_return(net, ng):
    ours, theirs = net.node("ours"), net.node("theirs")
    link = net.link(ours, theirs, "10.0.0.1/24", "10.0.0.2/24")
    lan = "2001:db8:5::/64" if ng else "10.5.0.0/24"
    theirs.stub(lan.replace("::/", "::1/").replace(".0/", ".1/"))
    peer = link.b.link_local() if ng else "10.0.0.2"
    rip = "ripng" if ng else "rip"
    bird = Bird(theirs).start(
        BIRD_BFD + bird_rip(["eth0"], options="bfd on;", ng=ng, timers=(2, 600, 120)))
    ripd = Ripd(ours).start(f"{rip} interface eth0 bfd", f"{rip} timers 2 600 120", TIMERS)
    wait_equal(lambda: (session(ripd, peer), ours.gateways(lan, ipv6=ng)), ("up", [peer]))
    wait_for(lambda: " Up " in bird.ctl("show bfd sessions"))

    link.silence()
    wait_equal(lambda: ours.gateways(lan, ipv6=ng), [])

    link.restore()
    wait_equal(lambda: (session(ripd, peer), ours.gateways(lan, ipv6=ng)), ("up", [peer]))


def start_pair(net):
    near, far = net.node("near"), net.node("far")
    net.link(near, far, "10.0.0.1/24", "10.0.0.2/24")
    far.stub("10.5.0.1/24")
    daemons = [Ripd(node).start("rip interface *", "rip interface eth0 bfd", RARE_UPDATES, TIMERS)
               for node in (near, far)]
    wait_equal(lambda: [session(daemons[0], "10.0.0.2"), session(daemons[1], "10.0.0.1")],
               ["up", "up"])
    wait_equal(lambda: near.gateways("10.5.0.0/24"), ["10.0.0.2"])
    return daemons


def test_sigusr2_ends_the_session_without_a_failure_and_a_crash_is_one(net):
    near, far = start_pair(net)

    far.restart(signal.SIGUSR2)
    wait_for(lambda: "switched off by the neighbour" in near.log())
    wait_equal(lambda: session(near, "10.0.0.2"), "up")
    assert "is down" not in near.log()

    far.stop(signal.SIGKILL)
    wait_equal(lambda: near.node.gateways("10.5.0.0/24"), [])


def test_a_busy_router_keeps_its_session(net):
    near, far = start_pair(net)
    feeder = Speaker(net.link(near.node, net.node("feeder"), "10.0.1.1/24", "10.0.1.2/24").b)
    wait_for(lambda: feeder.request() or feeder.heard())
    before = near.node.route_count()

    for first_octet in ("16.0", "17.0"):
        feeder.announce(*numbered_prefixes(50_000, first_octet))
    wait_equal(lambda: near.node.route_count() - before, 100_000, timeout=120)
    near.ctl("reload")
    assert near.ctl("show routes").count("\n") > 100_000

    assert "is down" not in near.log() + far.log()
    assert session(near, "10.0.0.2") == "up"
