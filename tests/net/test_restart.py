"""After SIGUSR2 or SIGKILL the next run adopts the kernel's routes, and forwarding never stops."""

import signal

import pytest

from branch import FAR, FREQUENT_UPDATES, LAN, LEFT, RIGHT, numbered_prefixes, wait_updates
from netlab import (INFINITY, Bird, Entry, Frr, Key, Ripd, RouteEvents, Speaker, bird_rip, frr_rip,
                    wait_equal, wait_for)
from sites import BASICS, EAST_LAN, WEST_LAN, Line

OTHER = "10.6.0.0/24"
LONG_GRACE = "restart-grace 600"
abrupt_ends = pytest.mark.parametrize("number", [signal.SIGUSR2, signal.SIGKILL],
                                      ids=["SIGUSR2", "SIGKILL"])


def poisoned(speaker):
    return {entry.prefix for heard in speaker.responses() for entry in heard.message.entries
            if entry.metric == INFINITY}


def wait_relearned(ripd):
    wait_equal(lambda: [ripd.metric(WEST_LAN), ripd.metric(EAST_LAN)], [2, 2])


@abrupt_ends
@pytest.mark.parametrize("keys", [[], [Key("hmac-sha256").statement(), "rip interface eth* key k"]],
                         ids=["open", "signed"])
def test_pings_lose_nothing_through_restarts(net, number, keys):
    line = Line(net)
    daemons = line.start(*keys)
    line.watch()

    for ripd in (daemons[1], *daemons):
        ripd.restart(number)
        wait_for(lambda: {WEST_LAN, EAST_LAN} <= set(ripd.routes()))

    line.assert_undisturbed()


def test_pings_lose_nothing_through_restarts_between_frr_and_bird(net):
    line = Line(net)
    Frr(line.west).start(ripd=frr_rip(["eth0"], ["lan0"], timers=(5, 180, 120)))
    Bird(line.east).start(bird_rip(["eth0"], timers=(5, 180, 120)))
    ripd = Ripd(line.middle).start(*BASICS, "rip timers 5 180 120", LONG_GRACE)
    line.watch()

    for number in (signal.SIGUSR2, signal.SIGKILL):
        wait_relearned(ripd.restart(number))

    line.assert_undisturbed()


def test_the_same_pings_do_notice_a_stop_and_a_start(net):
    line = Line(net)
    _, middle, _ = line.start()
    line.watch()

    middle.stop()
    sent = line.pings.sent
    wait_for(lambda: line.pings.sent > sent + 10)
    middle.start(*BASICS)

    assert line.pings.lost() >= 10


@abrupt_ends
def test_an_adopted_route_is_neither_announced_nor_poisoned_until_it_is_confirmed(branch, number):
    ripd = branch.start(LONG_GRACE, timers=FREQUENT_UPDATES)
    branch.learn()
    events = RouteEvents(branch.node)
    asker = Speaker(branch.right_link.b, port=5200)

    assert ripd.stop(number) == (0 if number == signal.SIGUSR2 else -number)
    assert poisoned(branch.right) == set()
    branch.right.forget()
    branch.start(LONG_GRACE, timers=FREQUENT_UPDATES)
    asker.request(FAR, LAN)
    wait_updates(branch.right)
    assert FAR not in branch.right.table()
    assert list(wait_for(asker.table)) == [LAN]

    branch.left.announce(FAR)
    wait_equal(lambda: branch.right.metric(FAR), 2)
    assert events.take() == []


def test_what_nobody_confirms_is_swept_and_foreign_routes_stay(branch):
    branch.node.ip("route add 10.7.0.0/24 via 10.1.0.9 proto rip metric 20")
    ripd = branch.start("restart-grace 1")
    prefixes = numbered_prefixes(500)
    branch.left.announce(FAR, *prefixes)
    wait_equal(lambda: len(branch.node.prefixes()), 502)

    ripd.restart(signal.SIGKILL)
    branch.left.announce(FAR)

    wait_equal(branch.node.prefixes, {FAR, "10.7.0.0/24"})
    wait_equal(lambda: poisoned(branch.right) - {FAR}, set(prefixes))


def test_the_default_grace_follows_the_update_interval(branch):
    ripd = branch.start(timers=FREQUENT_UPDATES)
    branch.learn()

    ripd.restart(signal.SIGKILL)

    wait_equal(branch.node.prefixes, set(), timeout=30)  # it would be 45 s at the usual interval


def test_an_adopted_route_goes_when_its_gateway_withdraws_it_or_the_daemon_stops(branch):
    ripd = branch.start(LONG_GRACE)
    branch.learn()
    branch.learn(OTHER)
    ripd.restart(signal.SIGUSR2)

    branch.left.withdraw(FAR)
    wait_equal(branch.node.prefixes, {OTHER})
    wait_equal(lambda: branch.right.metric(FAR), INFINITY)

    assert ripd.stop() == 0
    assert branch.node.prefixes() == set()


def test_a_stop_before_confirmation_tells_the_neighbours_of_adopted_routes_too(branch):
    ripd = branch.start(LONG_GRACE)
    branch.learn()
    wait_equal(lambda: branch.right.metric(FAR), 2)
    ripd.restart(signal.SIGUSR2)

    assert ripd.stop() == 0

    wait_equal(lambda: branch.right.metric(FAR), INFINITY)


def test_ripng_routes_are_adopted_too(branch):
    branch.eth0.link_local()
    gateway = branch.left_link.b.link_local()
    speaker = Speaker(branch.left_link.b, ng=True)
    kept, dropped = "2001:db8:5::/64", "2001:db8:6::/64"
    ripd = branch.ripd.start("ripng interface eth0", LONG_GRACE)
    wait_for(lambda: speaker.announce(kept, dropped) or branch.node.gateways(dropped))

    ripd.restart(signal.SIGKILL)
    speaker.withdraw(dropped)

    wait_equal(lambda: branch.node.prefixes(ipv6=True), {kept})
    assert branch.node.gateways(kept) == [gateway]


def test_a_summary_is_not_poisoned_while_its_parts_await_confirmation(branch):
    site, near, beyond = "10.8.0.0/22", "10.8.0.0/24", "10.8.1.0/24"
    ripd = branch.start(f"rip summary {site} interface eth1", LONG_GRACE, timers=FREQUENT_UPDATES)
    branch.learn(near)
    wait_equal(lambda: branch.right.metric(site), 2)
    events = RouteEvents(branch.node)

    ripd.restart(signal.SIGUSR2)
    branch.learn(beyond, branch.right, RIGHT)
    wait_updates(branch.right)
    branch.left.announce(near)
    wait_updates(branch.right, prefix=site)

    assert site not in poisoned(branch.right)
    assert events.take() == [("set", beyond)]


def test_a_summary_that_is_confirmed_is_not_called_lost_on_other_links(branch):
    ripd = branch.start("rip summary 10.1.0.0/16 interface eth1", timers=FREQUENT_UPDATES)
    wait_for(lambda: branch.node.routes("10.1.0.0/16"))

    ripd.restart(signal.SIGUSR2)
    wait_updates(branch.left)

    assert poisoned(branch.left) == set()


def test_a_floating_static_route_does_not_take_over_at_a_restart(branch):
    ripd = branch.start("rip redistribute static", LONG_GRACE)
    branch.left.announce(Entry(FAR, 4))
    branch.wait_route(FAR, LEFT)
    branch.node.ip(f"route add {FAR} via 10.1.0.9 metric 200")

    ripd.restart(signal.SIGUSR2)
    branch.left.announce(Entry(FAR, 4))
    branch.sync()

    assert ripd.metric(FAR) == 5
