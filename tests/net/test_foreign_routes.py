"""A route that is not ripd's is never changed."""

import pytest

from branch import FAR, LAN, LEFT, RIGHT
from netlab import Entry, wait_equal

OTHER_GATEWAY = "10.1.0.9"


def foreign(branch):
    return [route for route in branch.node.routes(FAR) if OTHER_GATEWAY in route["gateways"]]


def move_and_withdraw(branch):
    """Makes ripd add, replace and delete its route."""
    for speaker, metric in ((branch.left, 3), (branch.right, 1), (branch.left, 16),
                            (branch.right, 16)):
        speaker.announce(Entry(FAR, metric))
        branch.sync(speaker)
        yield


@pytest.mark.parametrize("kind", [
    "proto static", "proto static metric 120", "proto static metric 200", "proto rip metric 20",
])
def test_a_foreign_route_to_the_same_prefix_outlives_all_that_ripd_does(branch, kind):
    branch.node.ip(f"route add {FAR} via {OTHER_GATEWAY} {kind}")
    before = foreign(branch)
    assert len(before) == 1
    ripd = branch.start()

    for _ in move_and_withdraw(branch):
        assert foreign(branch) == before
    branch.left.announce(FAR)
    branch.sync()
    assert ripd.stop() == 0

    assert branch.node.routes(FAR) == before


@pytest.mark.parametrize("verb", ["replace", "prepend"])
def test_a_route_that_an_operator_puts_in_place_of_ours_is_left_alone(branch, verb):
    ripd = branch.start()
    branch.left.announce(Entry(FAR, 3))
    branch.wait_route(FAR, LEFT)

    branch.node.ip(f"route {verb} {FAR} via {OTHER_GATEWAY} proto static metric 120")
    before = foreign(branch)
    assert len(before) == 1

    for _ in move_and_withdraw(branch):
        assert foreign(branch) == before
    assert ripd.stop() == 0
    assert branch.node.routes(FAR) == before


def test_our_route_goes_in_once_a_clashing_route_has_gone(branch):
    clash = f"{FAR} via {OTHER_GATEWAY} proto static metric 120"
    branch.node.ip(f"route add {clash}")
    ripd = branch.start()
    branch.left.announce(FAR)
    branch.sync()
    assert not ripd.routes().get(FAR, {}).get("installed")

    branch.node.ip(f"route del {clash}")

    branch.wait_route(FAR, LEFT)


def test_a_floating_static_route_serves_only_while_rip_has_none(branch):
    branch.node.ip(f"route add {FAR} via {OTHER_GATEWAY} proto static metric 200")
    branch.start()

    branch.right.announce(FAR)
    wait_equal(lambda: branch.node.gateways(FAR), [RIGHT])

    branch.right.withdraw(FAR)
    wait_equal(lambda: branch.node.gateways(FAR), [OTHER_GATEWAY])


def test_a_connected_network_is_never_overridden(branch):
    branch.node.stub("10.7.0.1/24 metric 500", "other0")
    branch.start()

    branch.left.announce(LAN, "10.7.0.0/24")
    marker = branch.sync()

    assert branch.node.prefixes() == {marker}


def test_a_route_like_ours_in_another_table_is_left_alone(branch):
    branch.node.ip(f"route add {FAR} via {OTHER_GATEWAY} proto rip metric 120 table 9")
    ripd = branch.start()

    branch.learn()
    assert ripd.stop() == 0

    assert branch.node.gateways(FAR, table=9) == [OTHER_GATEWAY]
