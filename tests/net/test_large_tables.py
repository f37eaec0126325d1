"""Large tables arrive whole, and no client of the control socket holds up routing."""

import os
import select
import signal
import socket
import subprocess

from branch import FAR, RARE_UPDATES, numbered_prefixes
from netlab import Ripd, program, wait_equal, wait_for


def load(branch, count):
    """Sends one unpaced burst and waits until the kernel has all of it."""
    prefixes = numbered_prefixes(count)
    before = branch.node.route_count()
    branch.left.announce(*prefixes)
    wait_equal(lambda: branch.node.route_count() - before, count)
    return set(prefixes)


def test_a_burst_of_10000_routes_is_all_kept_and_all_passed_on(branch):
    ripd = branch.start()

    prefixes = load(branch, 10_000)

    assert branch.node.prefixes() == prefixes
    assert prefixes <= set(ripd.routes())
    wait_equal(lambda: len(prefixes - set(branch.right.table())), 0)
    assert max(len(heard.data) for heard in branch.right.heard()) <= 512


def test_a_burst_that_arrives_while_ripd_gets_no_cpu_is_all_kept(branch):
    ripd = branch.start()
    before = branch.node.route_count()

    ripd.signal(signal.SIGSTOP)
    branch.left.announce(*numbered_prefixes(10_000))
    ripd.signal(signal.SIGCONT)

    wait_equal(lambda: branch.node.route_count() - before, 10_000)


def test_5000_connected_networks_all_reach_the_neighbour(net):
    a, b = net.node("a"), net.node("b")
    net.link(a, b, "10.0.0.1/24", "10.0.0.2/24")
    a.stub("10.1.0.1/24")
    prefixes = numbered_prefixes(5000, "10.100")
    a.batch(f"address add {prefix.replace('.0/', '.1/')} dev lan0" for prefix in prefixes)
    Ripd(b).start("rip interface eth0", RARE_UPDATES)
    ripd = Ripd(a).start("rip interface eth0", "rip interface lan0", RARE_UPDATES)

    def missing_while_status_answers():
        assert ripd.ctl_json("show status")
        return len(set(prefixes) - b.prefixes())
    wait_equal(missing_while_status_answers, 0)


def test_a_client_that_stops_reading_delays_neither_routing_nor_other_clients(branch):
    ripd = branch.start()
    prefixes = load(branch, 20_000)
    stuck = branch.node.spawn(program("ripctl"), "-s", ripd.socket, "--json", "show", "routes",
                              stdout=subprocess.PIPE)
    wait_for(lambda: select.select([stuck.stdout], [], [], 0)[0])

    branch.learn()

    wait_equal(lambda: branch.right.metric(FAR), 2)
    assert prefixes <= set(ripd.routes())
    assert stuck.poll() is None
    stuck.kill()
    stuck.communicate()
    assert ripd.ctl_json("show status")


def test_clients_that_say_nothing_or_nonsense_delay_nobody(branch):
    ripd = branch.start()
    for words in (b"", b"show", b"\xff\x00\n" * 1000):
        client = branch.node.open_socket(socket.AF_UNIX, socket.SOCK_STREAM)
        client.connect(os.fspath(branch.node.outside(ripd.socket)))
        client.sendall(words)

    branch.learn()

    assert ripd.metric(FAR) == 2
