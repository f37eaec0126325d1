"""FRR on a configuration, and ripd on the imported one, tell a neighbour the same routes.

    source --eth0-- subject --eth1-- observer        and the subject's own LANs, lan0 to lan2
"""

import subprocess

import pytest

from netlab import Frr, Ripd, program, wait_equal

ADDRESSES = {
    "rip": ["10.0.1.1/24", "10.0.1.2/24", "10.0.2.1/24", "10.0.2.2/24",
            "10.0.3.1/24", "172.16.1.1/24", "172.16.2.1/24"],
    "ripng": ["2001:db8::2/64", "2001:db8::1/64", "2001:db8:f::1/64", "2001:db8:f::2/64",
              "2001:db8:a::1/64", "fd00:1::1/64", "fd00:2::1/64"],
}
OFFERS = {
    "rip": ["10.5.0.0/16", "10.5.1.0/24", "10.6.0.0/24", "10.7.0.0/24 tag 7", "192.168.9.0/24"],
    "ripng": ["2001:db8:2::/64", "2001:db8:3::/64", "2001:db8:4::/64"],
}


def imported(text):
    return subprocess.run([program("ripctl"), "import", "-"], input=text, text=True,
                          stdout=subprocess.PIPE, check=True).stdout


class Site:
    def __init__(self, net, name, protocol, addresses=None, key=""):
        addresses = addresses or ADDRESSES[protocol]
        self.protocol = protocol
        self.subject = net.node(name)
        source, observer = net.node(f"{name}-source"), net.node(f"{name}-observer")
        net.link(source, self.subject, *addresses[0:2])
        net.link(self.subject, observer, *addresses[2:4])
        for number, address in enumerate(addresses[4:]):
            self.subject.stub(address, f"lan{number}")
        common = [f"{protocol} interface eth0", f"{protocol} timers 1 180 120"]
        Ripd(source).start(*common, *(f"{protocol} announce {it}" for it in OFFERS[protocol]))
        keyed = [f"key k {key}", "rip interface eth0 key k"] if key else []
        self.observer = Ripd(observer).start(*common, *keyed)

    def learned(self):
        """The observer's metrics, each with its tag if it has one."""
        return {prefix: (route["metric"], route["tag"]) if route["tag"] else route["metric"]
                for prefix, route in self.observer.routes().items()
                if route["protocol"] == self.protocol}


def compare(net, text, expected, protocol="rip", kernel_routes=(), **layout):
    old, new = (Site(net, name, protocol, **layout) for name in ("old", "new"))
    for site in (old, new):
        site.subject.batch(f"route add {route}" for route in kernel_routes)
    Frr(old.subject).start(**{f"{protocol}d": text})
    Ripd(new.subject).start(imported(text))
    wait_equal(old.learned, expected)
    wait_equal(new.learned, expected)


def test_lists_and_offsets(net):
    compare(net, """
access-list near permit 10.5.0.0/16
access-list 7 permit 10.6.0.0 0.0.0.255
ip prefix-list ours seq 10 permit 10.0.0.0/8 le 24
ip prefix-list ours seq 5 deny 10.5.0.0/16
access-list far deny 10.7.0.0/24 exact-match
access-list far permit any
router rip
 timers basic 5 180 120
 network 10.0.0.0/16
 passive-interface lan0
 passive-interface lan1
 distribute-list prefix ours in eth0
 distribute-list far out
 offset-list near in 5 eth0
 offset-list 7 out 3
""", {"10.0.1.0/24": 2, "10.0.3.0/24": 2, "10.5.1.0/24": 7, "10.6.0.0/24": 6})


def test_route_maps_on_interfaces(net):
    """With ripd alone, since FRR 8.4 does not apply these."""
    site = Site(net, "new", "rip")
    Ripd(site.subject).start(imported("""
ip prefix-list five deny 10.5.1.0/24
ip prefix-list five permit 10.5.0.0/16 le 32
access-list six permit 10.6.0.0/24
route-map arriving deny 5
 match tag 7
route-map arriving permit 10
 match ip address prefix-list five
 set metric 6
route-map arriving permit 20
route-map leaving permit 10
 match ip address six
 set metric 9
 set tag 42
route-map leaving permit 20
router rip
 timers basic 5 180 120
 network eth0
 network eth1
 route-map arriving in eth0
 route-map leaving out eth1
"""))
    wait_equal(site.learned, {"10.0.1.0/24": 2, "10.5.0.0/16": 8, "10.5.1.0/24": 3,
                              "10.6.0.0/24": (10, 42), "192.168.9.0/24": 3})


def test_redistribution_behind_a_key(net):
    compare(net, """
key chain site
 key 3
  key-string s3cret
interface eth1
 ip rip authentication mode md5
 ip rip authentication key-chain site
interface eth0
 ip rip split-horizon poisoned-reverse
route-map lans permit 10
 match interface lan1
ip prefix-list ten permit 10.10.0.0/16 le 24
access-list eleven permit 10.11.0.0/16
route-map others deny 5
 match ip address eleven
route-map others permit 10
 match ip address prefix-list ten
 set metric 9
 set tag 42
route-map others permit 20
router rip
 timers basic 5 180 120
 network 10.0.2.0/24
 redistribute connected route-map lans
 redistribute kernel route-map others
 default-metric 4
 route 10.99.0.0/16
""", {"172.16.1.0/24": 2, "10.8.0.0/24": 5, "10.9.0.0/24": 5, "10.99.0.0/16": 2,
      "10.10.0.0/24": (10, 42)},
        key="id 3 algorithm md5 secret s3cret",
        kernel_routes=["10.8.0.0/24 via 10.0.3.9", "10.9.0.0/24 via 10.0.3.9 proto dhcp",
                       "10.10.0.0/24 via 10.0.3.9", "10.11.0.0/24 via 10.0.3.9"])


def test_metrics_of_own_routes(net):
    compare(net, """
router rip
 timers basic 5 180 120
 network eth1
 network lan0
 redistribute connected metric 3
 default-metric 6
 default-information originate
""", {"0.0.0.0/0": 2, "10.0.1.0/24": 4, "10.0.3.0/24": 4, "172.16.1.0/24": 4, "172.16.2.0/24": 4})


def test_ripng(net):
    compare(net, """
ipv6 access-list two permit 2001:db8:2::/48
ipv6 prefix-list most deny 2001:db8:4::/64
ipv6 prefix-list most permit any
router ripng
 timers basic 2 180 120
 network 2001:db8::/32
 offset-list two in 5
 ipv6 distribute-list prefix most out eth1
 redistribute connected
 aggregate-address fd00::/16
""", {"2001:db8::/64": 2, "2001:db8:a::/64": 2, "2001:db8:2::/64": 7, "2001:db8:3::/64": 3,
      "fd00::/16": 2}, protocol="ripng")


def test_a_pasted_ios_listing_runs_on_linux_names(net):
    site = Site(net, "new", "rip", key="id 1 algorithm md5 secret cisco")
    Ripd(site.subject).start(imported("""R1#show running-config
key chain K
 key 1
  key-string 7 0822455D0A16
interface FastEthernet0/0
 ip address 10.0.1.2 255.255.255.0
interface FastEthernet0/1
 ip address 10.0.2.1 255.255.255.0
 ip rip authentication mode md5
 --More--          ip rip authentication key-chain K
 ip summary-address rip 10.5.0.0 255.255.0.0
router rip
 version 2
 offset-list 1 in 5 Fa0/0
 network 10.0.0.0
 distribute-list 2 out Fa0/1
 no auto-summary
access-list 1 permit 10.6.0.0
access-list 2 deny 192.168.0.0 0.0.255.255
access-list 2 permit any
R1#"""))
    wait_equal(site.learned, {"10.0.1.0/24": 2, "10.0.3.0/24": 2, "10.5.0.0/16": 3,
                              "10.6.0.0/24": 8, "10.7.0.0/24": (3, 7)})


@pytest.mark.parametrize("name, lans", [
    ("frr_rip_connected.conf", ["172.16.1.0/24"]),
    ("quagga_ripd_transit.conf", ["172.16.1.0/24"]),
    ("quagga_ripd_saved.conf", ["172.16.1.0/24"]),
    ("frr_rip_timers.conf", []),
])
def test_files_from_the_field(net, shared_data, name, lans):
    first, second = ("10.0.1.", "10.0.3.") if "timers" in name else ("10.0.3.", "10.0.4.")
    length = 30 if "timers" in name else 24
    addresses = [f"{subnet}{host}/{length}" for subnet in (first, second) for host in (1, 2)]
    passed_on = {"10.5.0.0/16": 3, "10.5.1.0/24": 3, "10.6.0.0/24": 3, "10.7.0.0/24": (3, 7),
                 "192.168.9.0/24": 3}

    compare(net, (shared_data / "configs" / name).read_text(),
            {**passed_on, f"{first}0/{length}": 2, **dict.fromkeys(lans, 2)},
            addresses=[*addresses, "172.16.1.1/24"])
