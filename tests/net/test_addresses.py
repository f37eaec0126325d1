"""Several subnets, small subnets, peer addresses, unnumbered links and renumbering."""

import pytest

from branch import FAR, FREQUENT_UPDATES, LAN, RARE_UPDATES, wait_updates
from netlab import INFINITY, Entry, Ripd, Speaker, wait_equal, wait_for


def two_routers(net, address_a, address_b, options=""):
    a, b = net.node("a"), net.node("b")
    net.link(a, b, address_a, address_b)
    a.stub("10.1.0.1/24")
    b.stub("10.2.0.1/24")
    statements = [f"rip interface eth0 {options}", "rip interface lan0 passive", RARE_UPDATES]
    return Ripd(a).start(*statements), Ripd(b).start(*statements)


@pytest.mark.parametrize("address_a, address_b, options", [
    ("10.0.0.0/31", "10.0.0.1/31", ""),
    ("10.0.0.1/30", "10.0.0.2/30", ""),
    ("10.8.0.1 peer 10.8.0.2/32", "10.8.0.2 peer 10.8.0.1/32", ""),
    ("10.0.0.1/32", "10.0.0.2/32", "unnumbered"),
])
def test_routes_and_packets_cross_a_small_link(net, address_a, address_b, options):
    a, b = two_routers(net, address_a, address_b, options)
    gateway_a, gateway_b = (text.split()[0].split("/")[0] for text in (address_a, address_b))

    wait_equal(lambda: a.node.gateways("10.2.0.0/24"), [gateway_b])
    wait_equal(lambda: b.node.gateways("10.1.0.0/24"), [gateway_a])
    wait_for(lambda: a.node.ping("10.2.0.1", source="10.1.0.1"))
    if options:
        assert "onlink" in a.node.routes("10.2.0.0/24")[0]["flags"]


def test_without_unnumbered_a_neighbour_off_the_subnet_is_refused_by_name(net):
    a, _ = two_routers(net, "10.0.0.1/32", "10.0.0.2/32")

    wait_for(lambda: "10.0.0.2" in a.log())
    assert a.node.prefixes() == set()


def test_routes_flow_both_ways_with_a_neighbour_in_the_second_subnet(net):
    a, b = net.node("a"), net.node("b")
    net.link(a, b, "10.1.0.1/24", "10.2.0.2/24").a.add_address("10.2.0.1/24")
    b.stub("10.5.0.1/24")
    for node in (a, b):
        Ripd(node).start("rip interface *", RARE_UPDATES)

    wait_equal(lambda: a.gateways(FAR), ["10.2.0.2"])
    wait_equal(lambda: b.gateways("10.1.0.0/24"), ["10.2.0.1"])


def test_updates_leave_once_for_each_subnet_and_not_for_each_address(branch):
    branch.eth0.add_address("10.0.0.9/24")
    branch.eth0.add_address("10.2.0.1/24")
    branch.start(timers=FREQUENT_UPDATES)

    wait_updates(branch.left, 8)

    assert {heard.source for heard in branch.left.responses()} == {"10.0.0.1", "10.2.0.1"}


def test_a_host_address_on_an_interface_is_announced(branch):
    branch.node.stub("10.9.9.9/32", "lan1")
    branch.start()

    wait_equal(lambda: branch.left.metric("10.9.9.9/32"), 1)


def test_loopback_by_name_announces_its_addresses_but_not_net_127(branch):
    branch.node.ip("address add 10.9.9.9/32 dev lo")
    branch.start("rip interface lo", timers=FREQUENT_UPDATES)

    wait_updates(branch.left, prefix="10.9.9.9/32")

    assert not [prefix for prefix in branch.left.table() if prefix.startswith("127.")]


def test_a_glob_does_not_match_loopback(branch):
    branch.node.ip("address add 10.9.9.9/32 dev lo")
    branch.start("rip interface *", timers=FREQUENT_UPDATES)

    wait_updates(branch.left)

    assert "10.9.9.9/32" not in branch.left.table()


def test_a_prefix_selects_an_interface_once_it_gets_such_an_address(branch):
    other = branch.node.stub("192.168.7.1/24", "other0")
    branch.start("rip interface 10.7.0.0/16", timers=FREQUENT_UPDATES)
    wait_updates(branch.left)
    assert "192.168.7.0/24" not in branch.left.table()

    other.add_address("10.7.1.1/24")

    wait_equal(lambda: branch.left.metric("10.7.1.0/24"), 1)


def test_a_renumbered_bridge_withdraws_the_old_network_and_announces_the_new(branch):
    branch.node.batch(["link add br0 up type bridge", "link set lan0 master br0",
                       "address flush dev lan0", "address add 10.1.0.1/24 dev br0"])
    branch.start("rip interface br0")
    wait_equal(lambda: branch.left.metric(LAN), 1)

    branch.node.batch(["address del 10.1.0.1/24 dev br0", "address add 10.2.0.1/24 dev br0"])

    wait_equal(lambda: (branch.left.metric(LAN), branch.left.metric("10.2.0.0/24")), (INFINITY, 1))


def test_a_renumbered_link_drops_the_old_gateway_that_the_kernel_keeps(branch):
    branch.start()
    branch.learn()

    branch.eth0.add_address("10.0.7.1/24")
    branch.eth0.remove_address("10.0.0.1/24")
    branch.wait_route(FAR)

    branch.left_link.b.add_address("10.0.7.2/24")
    branch.left_link.b.remove_address("10.0.0.2/24")
    branch.learn(via="10.0.7.2")


@pytest.mark.parametrize("options, next_hop, gateway", [
    ("", "10.0.0.7", "10.0.0.7"),
    ("", "192.0.2.9", "10.0.0.2"),
    ("unnumbered", "192.0.2.9", "192.0.2.9"),
])
def test_a_stated_next_hop_is_used_only_on_the_link(branch, options, next_hop, gateway):
    branch.start(f"rip interface eth0 {options}")

    branch.left.announce(Entry(FAR, next_hop=next_hop))

    branch.wait_route(FAR, gateway)


@pytest.mark.parametrize("next_hop", ["10.0.0.1", "10.0.0.255"])
def test_our_own_or_the_broadcast_address_never_becomes_a_gateway(branch, next_hop):
    branch.start()

    branch.left.announce(Entry(FAR, next_hop=next_hop))
    branch.sync()

    assert next_hop not in branch.node.gateways(FAR)


def test_two_neighbours_on_one_segment_are_told_apart(net):
    router, segment = net.node("router"), net.segment()
    segment.attach(router, "10.0.0.1/24")
    first, second = (Speaker(segment.attach(net.node(f"n{n}"), f"10.0.0.{n}/24").a) for n in (2, 3))
    Ripd(router).start("rip interface eth0", RARE_UPDATES)

    first.announce(FAR)
    second.announce(FAR)
    wait_equal(lambda: router.gateways(FAR), ["10.0.0.2", "10.0.0.3"])

    first.withdraw(FAR)
    wait_equal(lambda: router.gateways(FAR), ["10.0.0.3"])
