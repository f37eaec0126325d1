"""The options of `rip interface`, and `rip neighbor`, as seen on the wire."""

import pytest

from branch import FAR, FREQUENT_UPDATES, LAN, LEFT, wait_updates
from netlab import INFINITY, RESPONSE, Entry, Message, wait_equal, wait_for


@pytest.mark.parametrize("option", ["passive", "send none"])
def test_a_quiet_link_listens_and_its_network_is_still_announced(branch, option):
    branch.start(f"rip interface eth0 {option}", timers=FREQUENT_UPDATES)

    branch.learn()
    branch.left.request()
    wait_updates(branch.right, prefix="10.0.0.0/24")

    assert branch.left.heard() == []


def test_a_link_that_is_off_neither_speaks_nor_listens_nor_is_announced(branch):
    ripd = branch.start("rip interface eth0 off", timers=FREQUENT_UPDATES)

    branch.left.announce(FAR)
    wait_updates(branch.right)

    assert branch.left.heard() == []
    assert FAR not in ripd.routes()
    assert "10.0.0.0/24" not in branch.right.table()


@pytest.mark.parametrize("mode, version, destinations", [
    ("2", 2, {"224.0.0.9"}),
    ("compatible", 2, {"10.0.0.255", "255.255.255.255"}),
    ("1", 1, {"10.0.0.255", "255.255.255.255"}),
])
def test_the_send_switch_sets_version_and_destination(branch, mode, version, destinations):
    branch.start(f"rip interface eth0 send {mode}", timers=FREQUENT_UPDATES)

    wait_updates(branch.left, prefix=LAN if version == 2 else "10.1.0.0")

    for heard in branch.left.heard():
        assert (heard.source, heard.port, heard.message.version) == ("10.0.0.1", 520, version)
        assert heard.destination in destinations


@pytest.mark.parametrize("mode, accepted", [
    ("1", {"10.5.1.0/24"}), ("2", {"10.5.2.0/24"}), ("both", {"10.5.1.0/24", "10.5.2.0/24"}),
    ("none", set()),
])
def test_the_receive_switch_selects_versions(branch, mode, accepted):
    branch.start(f"rip interface eth0 receive {mode}", timers=FREQUENT_UPDATES)

    branch.left.send(Message(RESPONSE, 1, [Entry("10.5.1.0")]).encode(), to="10.0.0.255")
    branch.left.announce("10.5.2.0/24")
    wait_updates(branch.right)

    wait_equal(branch.node.prefixes, accepted)


@pytest.mark.parametrize("mode, echo", [("poison", INFINITY), ("simple", None), ("off", 2)])
def test_split_horizon_decides_what_goes_back(branch, mode, echo):
    branch.start(f"rip interface eth0 split-horizon {mode}", timers=FREQUENT_UPDATES)
    branch.learn()

    wait_updates(branch.left)

    assert branch.left.metric(FAR) == echo


def test_cost_is_added_on_receipt_and_is_the_metric_of_own_networks(branch):
    branch.start("rip interface eth0 cost 5")

    branch.left.announce(Entry(FAR, 2, tag=9), Entry("10.6.0.0/24", 11))
    branch.sync()

    wait_equal(lambda: branch.right.table().get(FAR), Entry(FAR, 7, tag=9))
    assert branch.right.metric("10.0.0.0/24") == 5
    assert branch.node.routes("10.6.0.0/24") == []


def test_a_larger_infinity_carries_longer_paths(branch):
    branch.start("rip infinity 64")

    branch.left.announce(Entry(FAR, 40))
    wait_equal(lambda: branch.right.metric(FAR), 41)

    branch.left.announce(Entry(FAR, 63))
    wait_equal(lambda: branch.right.metric(FAR), 64)
    branch.wait_route(FAR)


def test_an_interface_may_have_timers_of_its_own(branch):
    branch.start("rip interface eth0 timers 0.2 600 600")

    wait_updates(branch.left, 15)

    assert len(branch.right.responses()) < 10


def test_a_named_neighbour_gets_unicast_updates_on_a_passive_link(branch):
    branch.start("rip interface eth0 passive", f"rip neighbor {LEFT}", timers=FREQUENT_UPDATES)

    wait_updates(branch.left)

    assert {heard.destination for heard in branch.left.heard()} == {LEFT}


def test_a_neighbour_on_a_link_without_rip_gets_nothing_and_is_reported(branch):
    ripd = branch.start("rip interface eth0 off", f"rip neighbor {LEFT}", timers=FREQUENT_UPDATES)

    wait_updates(branch.right)

    assert branch.left.heard() == []
    wait_for(lambda: LEFT in ripd.log())
