"""What ripd puts in the kernel, and how it keeps it there."""

import signal

import pytest

from branch import FAR, LEFT, RIGHT, numbered_prefixes
from netlab import INFINITY, Entry, wait_equal, wait_for


@pytest.mark.parametrize("statements, priority", [([], 120), (["rip distance 77"], 77)])
def test_the_priority_is_the_distance_whatever_the_metric(branch, statements, priority):
    branch.start(*statements)

    branch.left.announce(Entry(FAR, 5))

    (route,) = wait_for(lambda: branch.node.routes(FAR))
    assert (route["protocol"], route["metric"], route["dev"]) == ("rip", priority, "eth0")


@pytest.mark.parametrize("table", [100, 70000])
def test_kernel_table_takes_the_routes_and_main_stays_as_it_was(branch, table):
    ripd = branch.start(f"kernel table {table}")

    branch.left.announce(FAR)

    wait_equal(lambda: branch.node.gateways(FAR, table=table), [LEFT])
    assert branch.node.prefixes() == set()
    assert ripd.stop() == 0
    assert branch.node.routes(table=table) == []


@pytest.mark.parametrize("command", [f"route del {FAR}", "route flush proto rip"])
def test_a_deleted_route_comes_back_with_no_new_update(branch, command):
    branch.start()
    branch.learn()
    branch.sync()

    for _ in range(3):
        branch.node.ip(command)
        branch.wait_route(FAR, LEFT)


def test_a_route_that_the_kernel_dropped_silently_comes_back(branch):
    ripd = branch.start()
    branch.learn()

    ripd.signal(signal.SIGSTOP)
    branch.node.batch(["address del 10.0.0.1/24 dev eth0", "address add 10.0.0.1/24 dev eth0"])
    assert branch.node.gateways(FAR) == []
    ripd.signal(signal.SIGCONT)

    branch.learn()


def test_a_deletion_hidden_in_a_flood_of_route_events_is_repaired(branch):
    ripd = branch.start()
    branch.learn()
    branch.sync()

    ripd.signal(signal.SIGSTOP)
    branch.node.batch([*(f"route add {prefix} dev lan0" for prefix in numbered_prefixes(50_000)),
                       f"route del {FAR}"])
    ripd.signal(signal.SIGCONT)

    branch.wait_route(FAR, LEFT)
    assert ripd.logged("missed some of the kernel's route events") == 1


def test_a_withdrawn_route_leaves_the_kernel_and_is_passed_on_as_unreachable(branch):
    ripd = branch.start()
    branch.learn()
    wait_equal(lambda: branch.right.metric(FAR), 2)

    branch.left.withdraw(FAR)

    wait_equal(lambda: branch.right.metric(FAR), INFINITY)
    assert branch.node.routes(FAR) == []
    (route,) = ripd.ctl_json(f"show routes {FAR}")
    assert (route["state"], route["installed"]) == ("garbage", False)


def test_a_route_that_is_not_refreshed_times_out_and_is_then_forgotten(branch):
    ripd = branch.start(timers="rip timers 0.3 1 1")

    branch.left.announce(FAR)

    wait_equal(lambda: branch.right.metric(FAR), INFINITY)
    assert branch.node.routes(FAR) == []
    wait_for(lambda: FAR not in [route["prefix"] for route in ripd.ctl_json("show routes")])


def test_the_better_default_route_is_installed_and_the_other_takes_over(branch):
    branch.start()
    branch.right.announce(Entry("0.0.0.0/0", 2))
    branch.wait_route("0.0.0.0/0", RIGHT)

    branch.left.announce(Entry("0.0.0.0/0", 1))
    branch.wait_route("0.0.0.0/0", LEFT)

    branch.left.withdraw("0.0.0.0/0")
    branch.right.announce(Entry("0.0.0.0/0", 2))
    branch.wait_route("0.0.0.0/0", RIGHT)
