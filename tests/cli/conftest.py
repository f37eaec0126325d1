"""Fixtures for tests that run the programs with no network and no privileges."""

import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(CHECKOUT / "tests"))

from netlab import program  # noqa: E402


@pytest.fixture
def ripctl():
    """Runs ripctl, which may fail as long as no sanitizer objects."""
    def run(*words, stdin=b""):
        result = subprocess.run([program("ripctl"), *map(str, words)], input=stdin,
                                capture_output=True, timeout=60)
        result.stdout, result.stderr = result.stdout.decode(), result.stderr.decode()
        assert "Sanitizer" not in result.stderr and "runtime error" not in result.stderr
        return result
    return run


@pytest.fixture
def shared_data():
    path = CHECKOUT.parent / "shared/data"
    if not path.is_dir():
        pytest.skip(f"the reference data is not in {path}")
    return path
