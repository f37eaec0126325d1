"""ripctl's tables and JSON."""

import json
import re

import pytest

from branch import FAR, LAN, LEFT
from netlab import Entry, Ripd, program, wait_for

VIEWS = ["routes", "neighbors", "interfaces", "counters", "status", "config"]


@pytest.fixture
def ripd(branch):
    daemon = branch.start()
    branch.left.announce(Entry(FAR, 2, tag=7), "10.5.0.128/25", "10.10.0.0/16", "9.0.0.0/8")
    wait_for(lambda: daemon.routes().get("9.0.0.0/8", {}).get("installed"))
    return daemon


def shown(ripd, selector=""):
    return [route["prefix"] for route in ripd.ctl_json(f"show routes {selector}")]


def test_every_view_has_a_table_and_one_json_object_named_after_it(ripd):
    for view in VIEWS:
        assert ripd.ctl(f"show {view}").strip()
        assert list(json.loads(ripd.ctl(f"--json show {view}"))) == [view]


def test_a_route_has_the_promised_fields(ripd):
    routes = ripd.routes()

    expected = {"protocol": "rip", "metric": 3, "tag": 7, "state": "valid", "installed": True}
    assert {field: routes[FAR][field] for field in expected} == expected
    assert [(hop["via"], hop["interface"]) for hop in routes[FAR]["nexthops"]] == [(LEFT, "eth0")]
    assert 21000 < routes[FAR]["expires_s"] <= 21600
    assert (routes[LAN]["protocol"], routes[LAN]["metric"]) == ("connected", 1)


def test_a_neighbour_has_the_promised_fields(ripd):
    (neighbour,) = ripd.ctl_json("show neighbors")

    expected = {"address": LEFT, "interface": "eth0", "protocol": "rip", "routes": 4}
    assert {field: neighbour[field] for field in expected} == expected
    assert 0 <= neighbour["last_heard_s"] < 600


def test_routes_come_in_address_order(ripd):
    assert shown(ripd) == ["9.0.0.0/8", "10.0.0.0/24", "10.0.1.0/24", LAN, FAR, "10.5.0.128/25",
                           "10.10.0.0/16"]


def test_a_prefix_selects_what_is_inside_it_and_an_address_its_longest_match(ripd):
    assert shown(ripd, "10.5.0.0/16") == [FAR, "10.5.0.128/25"]
    assert shown(ripd, "10.5.0.200") == ["10.5.0.128/25"]
    assert shown(ripd, "10.5.0.1") == [FAR]


def test_the_route_table_is_aligned_and_has_no_colour_in_a_pipe(ripd):
    text = ripd.ctl("show routes")

    learned = [line for line in text.splitlines() if LEFT in line]
    assert len(learned) == 4
    assert len({(line.index(LEFT), line.index("eth0")) for line in learned}) == 1
    assert "\x1b" not in text


def test_words_may_be_cut_short_or_singular(ripd):
    for command in ("sh ro", "show route"):
        assert [route["prefix"] for route in ripd.ctl_json(command)] == shown(ripd)


def test_show_config_is_a_configuration_that_gives_itself(branch):
    ripd = branch.start("rip interface eth1 cost 3 split-horizon simple", "rip ecmp 2",
                        "rip announce default metric 2", "rip redistribute static tag 5",
                        f"rip neighbor {LEFT}", "rip query-from 192.0.2.0/24", "kernel table 9")
    text = ripd.ctl("show config")
    for setting in ("cost 3", "ecmp 2", "tag 5", "192.0.2.0/24", "kernel table 9"):
        assert setting in text

    assert ripd.stop() == 0
    assert ripd.start(text).ctl("show config") == text


def test_an_odd_interface_name_stays_text(branch):
    name = 'lan"\\\x1b[31m'
    branch.node.run("ip", "link", "set", "lan0", "down")
    branch.node.run("ip", "link", "set", "lan0", "name", name, "up")
    ripd = branch.start()

    assert json.dumps(name) in json.dumps(ripd.ctl_json("show interfaces"))
    assert "\x1b" not in ripd.ctl("show interfaces") + ripd.ctl("show routes") + ripd.log()


@pytest.mark.parametrize("command", ["frobnicate", "show", "show nonsense", "show routes 10.0.0/x"])
def test_wrong_usage_exits_2(ripd, command):
    result = ripd.try_ctl(command)

    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr


def test_with_no_daemon_it_says_where_it_looked(net):
    absent = Ripd(net.node("a"))

    result = absent.try_ctl("show routes")

    assert (result.returncode, result.stdout) == (1, "")
    assert str(absent.socket) in result.stderr
    assert re.search("running|listening", result.stderr)


def test_with_no_flag_it_reaches_the_daemon_of_its_own_namespace(net):
    nodes = {f"10.{n}.0.0/24": net.node(f"r{n}") for n in (1, 2)}
    for prefix, node in nodes.items():
        node.stub(prefix.replace(".0/", ".1/"))
        assert "/run/ripd" in node.run(program("ripctl"), "show", "status", check=False).stderr
        node.spawn(program("ripd"), "--state-dir", node.directory, "lan0")

    for prefix, node in nodes.items():
        answer = wait_for(lambda: node.run(program("ripctl"), "--json", "show", "routes",
                                           check=False).stdout)
        assert [route["prefix"] for route in json.loads(answer)["routes"]] == [prefix]


def test_ripd_socket_stands_for_the_flag(ripd):
    result = ripd.node.run("env", f"RIPD_SOCKET={ripd.socket}", program("ripctl"), "show", "routes")

    assert FAR in result.stdout
