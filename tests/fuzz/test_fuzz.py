"""Each fuzz target replays its corpus and the inputs that once found faults, and fuzzes briefly."""

import subprocess

import pytest

from fuzzing import HERE, TARGETS, environment, executions

FRESH_INPUTS = 200


@pytest.mark.parametrize("target", TARGETS.values(), ids=TARGETS)
def test_fuzz(target, tmp_path):
    assert target.program.exists(), "build it first, with tests/fuzz/run --build"
    corpus = tmp_path / "corpus"
    target.gather_inputs(corpus)
    runs = len(list(corpus.iterdir())) + FRESH_INPUTS
    result = subprocess.run(target.command(tmp_path, "-seed=1", f"-runs={runs}", corpus),
                            env=environment(tmp_path), stderr=subprocess.PIPE, text=True,
                            errors="replace")
    assert result.returncode == 0, result.stderr[-6000:]
    assert executions(result.stderr) >= runs


def test_no_target_or_fault_is_left_out():
    assert {path.stem for path in HERE.glob("targets/*.c")} == set(TARGETS)
    assert {path for t in TARGETS.values() for path in t.faults} == set(HERE.glob("faults/*"))
