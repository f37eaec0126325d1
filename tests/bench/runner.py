"""Running trials, alone or side by side, and collecting their figures."""

import signal
import sys
import threading
import time
import traceback
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack

from netlab import Network

from .scenario import Figures, Scenario, Turn

Run = tuple[Scenario, str]


class Results:
    def __init__(self) -> None:
        self._runs: dict[tuple[str, str], list[Figures]] = defaultdict(list)
        self.failed: set[tuple[str, str]] = set()

    def add(self, scenario: Scenario, column: str, figures: Figures) -> None:
        self._runs[scenario.name, column].append(figures)

    def samples(self, scenario: Scenario, column: str, figure: str) -> list[float]:
        return [run[figure] for run in self._runs[scenario.name, column] if figure in run]


def run_all(runs: Sequence[Run], repeats: int) -> Results:
    results = Results()
    groups: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        groups[run[0].group or run[0].name].append(run)
    for name, members in groups.items():
        print(f"running: {name}", file=sys.stderr, flush=True)
        start = time.monotonic()
        for batch in _batches(members, repeats):
            _run_side_by_side(batch, results)
        print(f"{name} took {time.monotonic() - start:.0f} s", file=sys.stderr, flush=True)
    return results


def _batches(members: list[Run], repeats: int) -> list[list[Run]]:
    scenario = members[0][0]
    if scenario.group:
        return [members * repeats]
    repeats = min(repeats, scenario.most_repeats or repeats)
    # The daemons alternate, so that a change in the machine's load touches them alike.
    return [[member] * min(scenario.together, repeats - done)
            for done in range(0, repeats, scenario.together) for member in members]


def _run_side_by_side(runs: Sequence[Run], results: Results) -> None:
    # No network ends before the last trial has: deleting a namespace takes a kernel lock that
    # every route change needs.
    turn = threading.Lock()
    with ExitStack() as stack:
        networks = [Network() for _ in runs]
        for network in networks:
            stack.enter_context(network.resources)
        threads = [threading.Thread(target=_run_trial, args=(run, network, turn, results))
                   for run, network in zip(runs, networks)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()


def _run_trial(run: Run, network: Network, turn: Turn, results: Results) -> None:
    scenario, column = run
    try:
        figures = scenario.trials[column](network, turn)
        for daemon in network.daemons:
            if not daemon.running():
                raise AssertionError(f"{daemon} has exited")
            daemon.signal(signal.SIGSTOP)
        results.add(scenario, column, figures)
    except Exception:
        results.failed.add((scenario.name, column))
        print(f"{scenario.name} failed for {column}:\n{traceback.format_exc()}{network.logs(10)}",
              file=sys.stderr, flush=True)
