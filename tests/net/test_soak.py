"""The soak's parts work, and its check can fail. tests/soak/run is the soak itself."""

from netlab import wait_equal
from soak import upsets
from soak.main import MEMORY_SLACK, Soak, has_grown
from soak.oracle import differences
from soak.site import Site


def test_a_moment_of_soaking_ends_right_and_a_wrong_route_would_show(net):
    site = Site(net, 6)
    soak = Soak(site, seed=1, steady_s=0)
    for upset in upsets.UPSETS:
        upset(site, soak.random)
    usage = soak.usage_when_whole()

    assert soak.routes_checked > 50
    site.routers[0].daemon.node.ip("route add blackhole 192.0.2.0/24")
    wait_equal(lambda: differences(site),
               ["Ripd on r0: 192.0.2.0/24 via ['no gateway'], not []"])
    assert not has_grown(usage, usage)
    for more_memory, more_files in (MEMORY_SLACK + 1, 0), (0, 1):
        assert has_grown(usage, {name: (memory + more_memory, files + more_files)
                                 for name, (memory, files) in usage.items()})
