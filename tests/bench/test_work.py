"""The work that solves take, which does not depend on the machine's speed. When a change saves
work, record the new counts: `kronwave-bench sample CASE` prints them."""

import json

import pytest

COUNTERS = ("steps", "operator_columns", "block_solves", "inner_steps")
RECORDED = {
    "solve/default/r:3/cells:128/threads:1": (7, 180, 210, 0),
    "solve/default/r:4/cells:128/threads:2": (7, 315, 385, 0),
    "solve/fft/r:3/cells:64/threads:2": (17, 380, 510, 0),
    "solve/paper/r:2/cells:64/threads:2": (18, 190, 190, 210),
    "solve/default/r:8/cells:128/threads:2": (7, 1485, 1995, 0),
    "solve/theta:0.2/r:8/cells:128/threads:2": (18, 3300, 5130, 0),
    "solve/fft/r:8/cells:128/threads:2": (17, 3135, 4845, 0),
}
# Rounding differs between instruction sets, and can cost a step in each of two cycles.
SLACK = 1.3


@pytest.mark.parametrize("case", RECORDED)
def test_work_stays_within_its_recorded_bounds(bench, monkeypatch, case):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    sample = json.loads(bench("sample", case).stdout)["sample"]
    assert "error_message" not in sample
    assert sample["residual"] <= 1e-8
    assert sample["steps"] > 0 and sample["block_solves"] > 0
    for counter, recorded in zip(COUNTERS, RECORDED[case], strict=True):
        assert sample[counter] <= SLACK * recorded, counter
