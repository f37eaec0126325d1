"""Every lesson shows what it claims to, whatever the seed."""

import pytest
from riplab_driver import LESSONS, way

ALL = sorted(set(LESSONS.glob("*.lab")) - {LESSONS / "ring.lab"})  # the demo's expects nothing
LOOPING = {"count-to-infinity", "triangle", "bad-news", "race-ospf"}


@pytest.mark.parametrize("lesson", ALL, ids=lambda path: path.stem)
def test_expectations_hold_and_only_the_lessons_meant_to_loop_do(riplab, lesson):
    for seed in range(1, 6):
        result = riplab.json(lesson, "--seed", seed)
        verdicts = [remark["holds"] for remark in result["remarks"] if "holds" in remark]
        assert verdicts and all(verdicts)
        assert any(event["loop_s"] for event in result["events"]) == (lesson.stem in LOOPING)


def test_bellman_ford_ends_with_the_shortest_paths(riplab):
    tables = riplab.json(LESSONS / "bellman-ford.lab")["tables"]
    assert tables["A"] == {"B": way(6, "E"), "C": way(5, "E"), "D": way(3, "E"), "E": way(1, "E")}
    # The way round by C and D costs 5, as the direct link to E does.
    assert tables["B"] == {"A": way(6, "C", "E"), "C": way(1, "C"), "D": way(3, "C"),
                           "E": way(5, "C", "E")}


def test_bad_news_takes_far_longer_than_good(riplab):
    good, bad = (riplab.json(LESSONS / f"{news}-news.lab")["events"][1]["converged_s"]
                 for news in ("good", "bad"))
    assert good <= 30 and bad > 500


def test_a_silent_failure_runs_through_both_timers(riplab):
    result = riplab.json(LESSONS / "silent-failure.lab")
    trusted, lost, forgotten = (
        [line.split() for line in remark["text"].splitlines() if line.split()[1] == "C"]
        for remark in result["remarks"] if remark["event"] == "show B")
    timed_out_at = 60 + result["events"][1]["converged_s"]
    assert 210 <= timed_out_at <= 240
    assert trusted[0][2:7] == ["1", "C", "times", "out", "in"]
    assert abs(200 + int(trusted[0][7]) - timed_out_at) <= 1
    assert lost[0][2:6] == ["unreachable", "-", "forgotten", "in"]
    assert abs(245 + int(lost[0][6]) - (timed_out_at + 120)) <= 1
    assert forgotten == []
