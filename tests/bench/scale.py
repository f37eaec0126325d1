"""Scenarios that hold ripd against itself at a smaller size, and poll its status meanwhile."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from netlab import Network, Ripd, Speaker, wait_for

from .feed import Feed, Table, wait_idle
from .load import NONE_LOST
from .routers import Job, prepare
from .scenario import BASELINE, Figures, Row, Scenario, Target, Turn, share_of

_RAISED_LIMITS = Job(ripd_statements=("rip max-routes 2000000 per-neighbor 2000000",))
_ROUTES_A_LINK = 25
# "In proportion" leaves room for a deeper index and colder caches, and none for a square law.
_IN_PROPORTION = share_of(BASELINE, 1.5, "the baseline")
_PROMPT = Target("within 50 ms", lambda seconds: seconds <= 0.05)


def _slowest_status(daemon: Ripd, work: Callable[[], None], pause: float) -> float:
    """The longest that `ripctl show status` took, its own start included, while `work` ran."""
    times: list[float] = []
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        while not times or not working.done():
            start = time.monotonic()
            daemon.ctl("show status")
            times.append(time.monotonic() - start)
            time.sleep(pause)
        working.result()
    return max(times)


def _started(start: Callable[[], object]) -> Ripd:
    daemon = start()
    assert isinstance(daemon, Ripd)
    daemon.wait_ready()
    return daemon


def _routes(size: int, network: Network, turn: Turn) -> Figures:
    feed = Feed(network, Table(size))
    daemon = _started(prepare("ripd", feed.router, _RAISED_LIMITS))
    feed.wait_listening()
    cpu, memory = daemon.cpu_seconds(), daemon.anonymous_bytes()
    status = _slowest_status(daemon, feed.send_paced, pause=0.05)
    # Not wait_idle(): at this size the updates that go out may leave no pause.
    counts = [-1, feed.installed()]
    while counts[-1] not in (size, counts[-2]):
        time.sleep(1)
        counts.append(feed.installed())
    kept = counts[-1]
    return {"lost": size - kept, "cpu": (daemon.cpu_seconds() - cpu) / kept * 1e6,
            "bytes": (daemon.anonymous_bytes() - memory) / kept, "status": status}


def _interfaces(count: int, network: Network, turn: Turn) -> Figures:
    hub, rim = network.node("hub"), network.node("rim")
    speakers = [Speaker(network.link(hub, rim, f"10.0.{n}.1/24", f"10.0.{n}.2/24").b)
                for n in range(count)]
    offers = Table(count * _ROUTES_A_LINK).entries()
    expected = hub.route_count() + len(offers)
    start = time.monotonic()
    daemon = _started(prepare("ripd", hub))
    elapsed = []

    def exchange() -> None:
        for n, speaker in enumerate(speakers):
            wait_for(speaker.heard)
            speaker.announce(*offers[n::count])
        wait_for(lambda: hub.route_count() == expected)
        elapsed.append(time.monotonic() - start)
        time.sleep(0.5)
    status = _slowest_status(daemon, exchange, pause=0.01)
    wait_idle(daemon)
    return {"time": elapsed[0] / count, "memory": daemon.private_bytes() / count / 1024,
            "status": status}


SCENARIOS = [
    Scenario("million", {"ripd": partial(_routes, 1_000_000), BASELINE: partial(_routes, 100_000)},
             job=_RAISED_LIMITS, baseline_is_ripd=True, most_repeats=3, rows=[
        Row("learning 1,000,000 routes (baseline: 100,000): lost", "lost", "", NONE_LOST),
        Row("the same: CPU a route", "cpu", "µs", _IN_PROPORTION),
        Row("the same: private memory a route", "bytes", "B", _IN_PROPORTION),
        Row("the same: slowest `ripctl show status`", "status", "s", _PROMPT),
    ]),
    Scenario("interfaces", {"ripd": partial(_interfaces, 200), BASELINE: partial(_interfaces, 50)},
             baseline_is_ripd=True, rows=[
        Row(f"200 interfaces (baseline: 50), {_ROUTES_A_LINK} routes from each: start until all "
            "are installed, an interface", "time", "s", _IN_PROPORTION),
        Row("the same: private memory an interface", "memory", "KiB", _IN_PROPORTION),
        Row("the same: slowest `ripctl show status`", "status", "s", _PROMPT),
    ]),
]
