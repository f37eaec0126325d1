"""A reload is all or nothing, applies at once, and disturbs only what it changes."""

import signal

import pytest

from branch import FAR, LAN, LEFT, RARE_UPDATES, RIGHT
from netlab import INFINITY, Entry, Key, RouteEvents, Speaker, wait_equal, wait_for
from sites import BASICS, Line, reload

OTHER = "10.6.0.0/24"


def test_an_outbound_denial_withdraws_at_once_and_its_removal_restores(branch):
    branch.start()
    branch.learn()
    wait_equal(lambda: branch.right.metric(FAR), 2)

    reload(branch, f"rip filter out prefix {FAR} deny")
    wait_equal(lambda: branch.right.metric(FAR), INFINITY)
    assert branch.node.gateways(FAR) == [LEFT]

    reload(branch)
    wait_equal(lambda: branch.right.metric(FAR), 2)


@pytest.mark.parametrize("convergence", ["fast", "classic"])
def test_inbound_rules_apply_to_known_routes_though_the_neighbour_stays_silent(branch, convergence):
    mode = f"rip convergence {convergence}"
    ripd = branch.start(mode)
    branch.learn()

    reload(branch, mode, f"rip filter in prefix {FAR} deny")
    branch.wait_route(FAR)

    reload(branch, mode, f"rip filter in prefix {FAR} permit add 5")
    branch.wait_route(FAR, LEFT)
    assert ripd.metric(FAR) == 7


@pytest.mark.parametrize("before, after", [
    (["rip redistribute static"], []),
    (["rip redistribute static"], ["rip redistribute static", "rip filter redistribute deny"]),
    ([f"rip announce {FAR}"], []),
])
def test_an_originated_route_goes_and_returns_with_its_statement(branch, before, after):
    branch.node.ip(f"route add {FAR} via 10.1.0.9")
    branch.start(*before)
    wait_equal(lambda: branch.left.metric(FAR), 1)

    reload(branch, *after)
    wait_equal(lambda: branch.left.metric(FAR), INFINITY)

    reload(branch, *before)
    wait_equal(lambda: branch.left.metric(FAR), 1)


def test_sighup_reloads_and_keeps_the_command_line(branch):
    ripd = branch.ripd.start(RARE_UPDATES, args=["-e", f"rip announce {FAR}", "eth0"])

    ripd.configure(RARE_UPDATES, f"rip announce {OTHER}")
    ripd.signal(signal.SIGHUP)

    wait_equal(lambda: (branch.left.metric(OTHER), branch.left.metric(FAR)), (1, 1))


@pytest.mark.parametrize("fault", ["rip ecmp many", "rip interface eth0 key absent",
                                   "key k id 1 algorithm md5 secret-file absent"])
def test_a_file_with_one_error_changes_nothing(branch, fault):
    ripd = branch.start()
    branch.learn()
    running = ripd.ctl("show config")
    ripd.configure(*BASICS, "rip filter in deny", fault)

    answer = ripd.try_ctl("reload")
    ripd.signal(signal.SIGHUP)

    assert answer.returncode == 1
    assert "ripd.conf:4:" in answer.stderr
    wait_equal(lambda: ripd.log().count("reload refused"), 2)
    assert ripd.ctl("show config") == running
    assert {branch.sync(), FAR} == branch.node.prefixes()


def test_a_missing_file_changes_nothing(branch):
    ripd = branch.start()
    branch.node.outside(ripd.directory / "ripd.conf").unlink()

    assert ripd.try_ctl("reload").returncode == 1

    branch.learn()


def test_the_same_file_again_changes_no_route_and_sends_no_table(branch):
    statements = [f"rip announce {OTHER}", "rip summary 10.4.0.0/15 interface eth1",
                  "rip filter out interface eth* prefix 10.9.0.0/16 le 24 deny"]
    ripd = branch.start(*statements)
    branch.learn()
    wait_equal(lambda: branch.right.metric("10.4.0.0/15"), 2)
    changes = [ripd.counter("route_changes"), ripd.counter("kernel_changes")]
    branch.right.forget()

    reload(branch, "# a comment moves every line", *statements)
    marker = branch.sync()

    wait_equal(lambda: branch.right.metric(marker), 2)
    assert LAN not in branch.right.table()
    assert [ripd.counter("route_changes") - 1, ripd.counter("kernel_changes") - 1] == changes


def test_poisoned_reverse_can_be_switched_on(branch):
    branch.start("rip interface eth0 split-horizon simple")
    branch.learn()
    marker = branch.sync(branch.right)
    wait_equal(lambda: branch.left.metric(marker), 2)
    assert branch.left.metric(FAR) is None

    reload(branch, "rip interface eth0 split-horizon poison")

    wait_equal(lambda: branch.left.metric(FAR), INFINITY)
    assert branch.node.gateways(FAR) == [LEFT]


def test_a_new_cost_and_a_shorter_timeout_apply_to_known_routes(branch):
    ripd = branch.start()
    branch.learn()

    reload(branch, "rip interface eth0 cost 6")
    wait_equal(lambda: ripd.metric(FAR), 7)

    reload(branch, timers="rip timers 0.2 1 60")
    branch.wait_route(FAR)


@pytest.mark.parametrize("key", [None, Key("md5")], ids=["open", "signed"])
def test_a_link_that_is_taken_out_says_goodbye_and_leaves_the_others_alone(branch, key):
    keys = [key.statement(), "rip interface eth0 key k"] if key else []
    branch.left.key = key
    branch.start(*keys)
    branch.learn()
    branch.learn(OTHER, branch.right, RIGHT)
    wait_equal(lambda: branch.left.metric(OTHER), 2)
    events = RouteEvents(branch.node)

    reload(branch, "rip interface eth0 off")

    branch.wait_route(FAR)
    wait_equal(lambda: {entry.metric for entry in branch.left.table().values()}, {INFINITY})
    assert events.take() == [("deleted", FAR)]


def test_removing_the_prefix_that_enabled_ripng_stops_it_on_that_link_alone(branch):
    rules, routes = [], []
    for n, link in enumerate((branch.left_link, branch.right_link)):
        link.a.add_address(f"2001:db8:{n + 1}::1/64")
        link.a.link_local(), link.b.link_local()
        rules.append(f"ripng interface 2001:db8:{n + 1}::/64")
        routes.append((Speaker(link.b, ng=True), f"2001:db8:{n + 5}::/64"))
    ripd = branch.ripd.start(*rules)

    def offered_and_installed():
        for speaker, prefix in routes:
            speaker.announce(prefix)
        return branch.node.prefixes(ipv6=True)
    wait_equal(offered_and_installed, {prefix for _, prefix in routes})
    changes = ripd.counter("kernel_changes")

    ripd.reload(rules[1])

    wait_equal(offered_and_installed, {routes[1][1]})
    wait_equal(lambda: routes[1][0].metric(routes[0][1]), INFINITY)
    assert ripd.counter("kernel_changes") == changes + 1


@pytest.mark.parametrize("statement, table, priority", [("rip distance 90", 254, 90),
                                                        ("kernel table 7", 7, 120)])
def test_routes_arrive_in_their_new_place_before_they_leave_the_old(branch, statement, table,
                                                                    priority):
    branch.start()
    branch.learn()
    events = RouteEvents(branch.node)

    reload(branch, statement)

    wait_equal(lambda: [(route["table"], route["metric"]) for route in branch.node.ip_json(
        f"-details route show table all exact {FAR}")], [("7" if table == 7 else "main", priority)])
    assert events.take() == [("set", FAR), ("deleted", FAR)]


def test_a_smaller_limit_on_next_hops_applies_at_once(branch):
    branch.start()
    branch.learn()
    branch.right.announce(Entry(FAR))
    branch.wait_route(FAR, LEFT, RIGHT)

    reload(branch, "rip ecmp 1")

    wait_equal(lambda: len(branch.node.gateways(FAR)), 1)


def test_pings_lose_nothing_through_reloads(net):
    line = Line(net)
    _, middle, _ = line.start()
    line.watch()

    changes = [[], ["rip distance 100"], ["rip interface eth1 split-horizon simple"],
               ["rip timers 1800 21600 14400"], ["rip filter out prefix 10.0.0.0/16 le 32 deny"],
               ["rip summary 10.2.0.0/15 interface eth0"], [],
               ["rip convergence classic"], ["rip interface eth* send compatible"], []]
    for n, statements in enumerate(changes):
        middle.reload(*BASICS, RARE_UPDATES, f"rip announce 172.31.{n}.0/24", *statements)
        wait_for(lambda: line.west.gateways(f"172.31.{n}.0/24"))

    assert line.pings.lost() == 0
