"""Equal-cost next hops, and link costs that break the tie."""

import pytest

from branch import FAR, LEFT, RIGHT
from netlab import Entry


def offer_on_both_links(branch):
    for speaker in (branch.left, branch.right):
        speaker.announce(FAR)
        branch.sync(speaker)


def test_equal_offers_give_both_next_hops(branch):
    ripd = branch.start()

    offer_on_both_links(branch)

    branch.wait_route(FAR, LEFT, RIGHT)
    hops = {(hop["via"], hop["interface"]) for hop in ripd.routes()[FAR]["nexthops"]}
    assert hops == {(LEFT, "eth0"), (RIGHT, "eth1")}


def test_ecmp_1_keeps_one_next_hop_and_status_says_so(branch):
    ripd = branch.start("rip ecmp 1")

    offer_on_both_links(branch)

    assert len(branch.node.gateways(FAR)) == 1
    assert any(word in ripd.ctl("show status").lower() for word in ("ecmp", "multipath"))


@pytest.mark.parametrize("loss", [
    pytest.param(lambda branch: branch.left.withdraw(FAR), id="withdrawn"),
    pytest.param(lambda branch: branch.left.announce(Entry(FAR, 4)), id="worse"),
    pytest.param(lambda branch: branch.eth0.down(), id="set down"),
    pytest.param(lambda branch: branch.left_link.b.down(), id="carrier lost"),
    # Here the kernel silently removes the whole route, its healthy next hop included.
    pytest.param(lambda branch: branch.eth0.delete(), id="deleted"),
])
def test_losing_one_next_hop_leaves_the_other(branch, loss):
    branch.start()
    offer_on_both_links(branch)
    branch.wait_route(FAR, LEFT, RIGHT)

    loss(branch)

    branch.wait_route(FAR, RIGHT)


def test_a_costlier_link_is_used_only_while_the_cheap_one_is_gone(branch):
    ripd = branch.start("rip interface eth1 cost 5")
    offer_on_both_links(branch)
    branch.wait_route(FAR, LEFT)

    branch.left_link.cut()
    branch.learn(FAR, branch.right, RIGHT)
    assert ripd.metric(FAR) == 6

    branch.left_link.restore()
    branch.learn()
    assert ripd.metric(FAR) == 2
