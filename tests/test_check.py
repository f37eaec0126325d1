"""Runs each test of the Check programs, so that they share the workers and the totals."""

import os
import subprocess
from pathlib import Path

import pytest

BIN = Path(os.environ.get("RIPD_BIN", Path(__file__).resolve().parents[1] / "build/bin"))


def cases():
    for program in ("memory_tests", "sim_tests", "unit_tests"):
        for name in subprocess.check_output([BIN / program, "--list"], text=True).split():
            yield pytest.param(program, name, id=name)


@pytest.mark.parametrize("program, name", list(cases()))
def test_check(program, name):
    result = subprocess.run([BIN / program, name], stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, text=True, errors="replace")
    assert result.returncode == 0, result.stdout
    if "SKIP: " in result.stdout:
        pytest.skip(result.stdout.partition("SKIP: ")[2].splitlines()[0])
