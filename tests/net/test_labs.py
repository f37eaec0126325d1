"""Other projects' test networks, with ripd on every router, give the tables those expect."""

import ipaddress
import json

import pytest

from netlab import Ripd, wait_equal


def build(net, lab):
    nodes = {name: net.node(name) for name in lab["routers"]}
    for link in lab["links"]:
        ends = [(nodes[end["router"]], end["address"], end["interface"]) for end in link["ends"]]
        if len(ends) == 1:
            node, address, name = ends[0]
            node.stub(address, name)
            continue
        segment = net.segment()
        for end in ends:
            segment.attach(*end)
    return nodes


def start(node, router):
    for route in router["static"]:
        node.ip(f"route add {route['prefix']} via {route['via']} proto static")
    return Ripd(node).start(*(f"rip interface {name}" for name in router["rip"]),
                            *(f"rip interface {name} passive" for name in router["passive"]),
                            *(f"rip redistribute {source}" for source in router["redistribute"]))


def closer_neighbours(lab, name, prefix):
    """Every equally good next hop, where the lab records only one of them."""
    def metric(router):
        owns = any(end["router"] == router
                   and str(ipaddress.ip_interface(end["address"]).network) == prefix
                   for link in lab["links"] for end in link["ends"])
        static = any(route["prefix"] == prefix for route in lab["routers"][router]["static"])
        return 1 if owns or static else lab["expected"][router][prefix]["metric"]
    links = [link for link in lab["links"] if any(end["router"] == name for end in link["ends"])]
    return sorted(end["address"].split("/")[0] for link in links for end in link["ends"]
                  if metric(end["router"]) == metric(name) - 1)


def learned(ripd):
    return {prefix: (route["metric"], sorted(hop["via"] for hop in route["nexthops"]))
            for prefix, route in ripd.routes().items() if route["protocol"] == "rip"}


@pytest.mark.parametrize("lab_name", ["frr_rip_topo1", "holo_ripv2_topo2_1"])
def test_lab_gives_its_expected_tables(net, shared_data, lab_name):
    lab = json.loads((shared_data / f"labs/{lab_name}.json").read_text())
    daemons = {name: start(node, lab["routers"][name]) for name, node in build(net, lab).items()}

    for name, recorded in lab["expected"].items():
        hops = {prefix: closer_neighbours(lab, name, prefix) for prefix in recorded}
        assert all(set(route["via"]) <= set(hops[prefix]) for prefix, route in recorded.items())
        ripd = daemons[name]
        wait_equal(lambda: learned(ripd),
                   {prefix: (route["metric"], hops[prefix]) for prefix, route in recorded.items()})
        wait_equal(lambda: {r["prefix"]: r["gateways"] for r in ripd.node.routes(protocol="rip")},
                   hops)
