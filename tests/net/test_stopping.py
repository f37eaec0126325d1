"""A clean stop tells the neighbours and leaves the kernel as it was found."""

import signal

import pytest

from branch import FAR, LAN, numbered_prefixes
from netlab import INFINITY, wait_equal


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "SIGINT"])
def test_a_stop_withdraws_everything_and_restores_the_kernel(branch, number):
    branch.node.ip("route add 10.8.0.0/24 via 10.1.0.9")
    found = branch.node.routes()
    ripd = branch.start("rip redistribute static")
    branch.learn()
    announced = [FAR, LAN, "10.8.0.0/24"]
    wait_equal(lambda: [branch.right.metric(prefix) for prefix in announced], [2, 1, 1])

    assert ripd.stop(number) == 0

    wait_equal(lambda: {entry.metric for entry in branch.right.table().values()}, {INFINITY})
    assert branch.node.routes() == found
    assert not branch.node.outside(ripd.socket).exists()


def test_a_stop_withdraws_a_table_of_many_packets(branch):
    ripd = branch.start()
    prefixes = numbered_prefixes(3000)
    branch.left.announce(*prefixes)

    def heard_at(metric):
        table = branch.right.table()
        return sum(prefix in table and table[prefix].metric == metric for prefix in prefixes)
    wait_equal(lambda: heard_at(2), len(prefixes))

    assert ripd.stop() == 0

    wait_equal(lambda: heard_at(INFINITY), len(prefixes))
    assert branch.node.prefixes() == set()


def test_a_run_after_a_kill_takes_over_the_routes_left_behind(branch):
    ripd = branch.start()
    branch.learn()

    ripd.restart(signal.SIGKILL)
    branch.learn(FAR, branch.right, "10.0.1.2")

    assert ripd.stop() == 0
    assert branch.node.prefixes() == set()
