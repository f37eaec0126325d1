"""Waiting on conditions, with failures that say what was awaited and what was seen."""

import inspect
import pprint
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

# Only a failing test waits this long, so it can allow for sanitizers on a loaded machine.
PATIENCE_S = 60.0


def wait_for(condition: Callable[[], T | None], what: str = "", timeout: float = PATIENCE_S) -> T:
    """Polls until `condition` gives a true value, and returns that value."""
    value = _poll(condition, bool, timeout)
    if not value:
        raise AssertionError(f"waited {timeout:g} s for: {what or _source_of(condition)}")
    return value


def wait_equal(read: Callable[[], object], expected: object, timeout: float = PATIENCE_S) -> None:
    """Polls until `read` gives `expected`."""
    value = _poll(read, lambda seen: seen == expected, timeout)
    if value != expected:
        raise AssertionError(f"waited {timeout:g} s for: {_source_of(read)}\n"
                             f"expected: {_brief(expected)}\nlast saw: {_brief(value)}")


def _poll(read: Callable[[], T], accept: Callable[[T], bool], timeout: float) -> T:
    deadline = time.monotonic() + timeout
    pause = 0.005
    while not accept(value := read()) and time.monotonic() < deadline:
        time.sleep(pause)
        pause = min(pause * 1.5, 0.2)
    return value


def _source_of(function: Callable[[], object]) -> str:
    try:
        return " ".join(inspect.getsource(function).split())
    except (OSError, TypeError):
        return repr(function)


def _brief(value: object) -> str:
    return pprint.pformat(value, width=100, compact=True)[:3000]
