"""`rip summary`: one aggregate in place of its parts. The uplink is eth1, toward `right`."""

from branch import FREQUENT_UPDATES, LEFT, RIGHT, numbered_prefixes, wait_updates
from netlab import INFINITY, Entry, wait_equal
from sites import reachable, reload

SITE = "10.8.0.0/22"
PARTS = [f"10.8.{n}.0/24" for n in range(4)]
SUMMARY = f"rip summary {SITE} interface eth1"


def discards(node):
    return [route["prefix"] for route in node.routes(protocol="rip") if route["type"] != "unicast"]


def test_only_the_aggregate_goes_out_and_it_is_withdrawn_with_its_last_part(branch):
    for n in range(4):
        branch.lan0.add_address(f"10.8.{n}.1/24")
    branch.start(SUMMARY)
    wait_equal(lambda: reachable(branch.left, "10.8."), dict.fromkeys(PARTS, 1))
    wait_equal(lambda: reachable(branch.right, "10.8."), {SITE: 1})

    for n in range(3):
        branch.lan0.remove_address(f"10.8.{n}.1/24")
    wait_equal(lambda: reachable(branch.left, "10.8."), {PARTS[3]: 1})
    marker = branch.sync()
    wait_equal(lambda: branch.right.metric(marker), 2)
    assert {entry for heard in branch.right.responses() for entry in heard.message.entries
            if entry.prefix.startswith("10.8.")} == {Entry(SITE)}

    branch.lan0.remove_address("10.8.3.1/24")
    wait_equal(lambda: branch.right.metric(SITE), INFINITY)
    wait_equal(lambda: discards(branch.node), [])


def test_it_has_the_metric_of_its_best_part(branch):
    branch.start(SUMMARY)

    branch.left.announce(Entry(PARTS[0], 7), Entry(PARTS[1], 3))
    wait_equal(lambda: branch.right.metric(SITE), 4)

    branch.left.withdraw(PARTS[1])
    wait_equal(lambda: branch.right.metric(SITE), 8)


def test_what_matches_only_the_aggregate_does_not_follow_the_default_route(branch):
    branch.start(SUMMARY)
    branch.learn("0.0.0.0/0", branch.right, RIGHT)

    branch.learn(PARTS[0])

    wait_equal(lambda: discards(branch.node), [SITE])
    assert LEFT in branch.node.ip("route get 10.8.0.9")
    assert branch.node.run("ip", "route", "get", "10.8.1.9", check=False).returncode != 0


def test_its_echo_from_the_uplink_is_not_believed(branch):
    branch.start(SUMMARY)
    branch.learn(PARTS[0])

    branch.right.announce(Entry(SITE, 3))
    branch.sync(branch.right)

    assert branch.node.gateways(SITE) == []
    branch.left.withdraw(PARTS[0])
    wait_equal(lambda: branch.node.routes(SITE), [])


def test_parts_that_lie_beyond_the_uplink_are_not_offered_back_to_it(branch):
    branch.start(SUMMARY, timers=FREQUENT_UPDATES)

    branch.learn(PARTS[0], branch.right, RIGHT)
    wait_updates(branch.right)

    assert reachable(branch.right, "10.8.") == {}
    assert reachable(branch.left, "10.8.") == {PARTS[0]: 2}


def test_outbound_filters_see_the_aggregate(branch):
    branch.start(SUMMARY, f"rip filter out prefix {SITE} permit add 5 set-tag 3")

    branch.learn(PARTS[0])

    wait_equal(lambda: branch.right.table().get(SITE), Entry(SITE, 7, 3))


def assert_always_covered(speaker, parts, aggregate):
    """Replays what was heard: once reachable, each part stays so, by itself or the aggregate."""
    live, covered = set(), set()
    for entry in (entry for heard in speaker.responses() for entry in heard.message.entries):
        (live.add if entry.metric < INFINITY else live.discard)(entry.prefix)
        now = set(parts) if aggregate in live else live & set(parts)
        assert len(covered - now) == 0, f"after {entry}"
        covered = now


def test_a_reload_swaps_parts_and_aggregate_with_no_moment_when_neither_is_offered(branch):
    parts, aggregate = numbered_prefixes(100), "16.0.0.0/16"
    branch.node.ip("route add 16.0.200.0/24 via 10.1.0.9")  # inside it, and never announced
    branch.start()
    branch.left.announce(*parts)
    wait_equal(lambda: reachable(branch.right, "16."), dict.fromkeys(parts, 2))

    reload(branch, f"rip summary {aggregate}")
    wait_equal(lambda: reachable(branch.right, "16."), {aggregate: 2})

    reload(branch)
    wait_equal(lambda: reachable(branch.right, "16."), dict.fromkeys(parts, 2))
    wait_equal(lambda: discards(branch.node), [])
    assert_always_covered(branch.right, parts, aggregate)
