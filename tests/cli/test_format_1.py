"""What the first release read and wrote keeps its meaning.

The files in format_1 stand for users' files. Never edit them or write them again: a later format
gets a folder of its own.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

STORED = Path(__file__).with_name("format_1")
RESULTS = {"full": [], "factored": ["--method", "lowrank"]}
DIAGNOSTICS = {"isa", "shift", "fell_back", "work", "mib_per_step", "active_degree"}


@pytest.fixture(params=RESULTS)
def old(request, command):
    return shutil.copytree(STORED / request.param, command.folder / request.param)


def coefficients(folder):
    if (folder / "coefficients.npy").exists():
        return np.load(folder / "coefficients.npy")
    return np.tensordot(*(np.load(folder / f"{part}_factor.npy") for part in ("chaos", "space")), 1)


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def test_an_old_result_gives_the_same_answers(command, old):
    command("eval", old, "--xi", "0.5,-0.25,2,0.3,-1,0.75", "--out", "u.npy")
    assert np.load(command.folder / "u.npy")[2, 1] == pytest.approx(3.30757198 - 0.36648109j)
    expected = {
        "x": 25,
        "y": 12,
        "mean_re": 3.79905256,
        "variance_im": 5.71089307e-3,
        "sobol_first_xi2": 6.89439364e-2,
        "sobol_total_rough_2": 1.38704152e-2,
    }
    receiver = command.json("stats", old, "--sobol", "--receivers")["points"][0]
    assert {name: receiver[name] for name in expected} == pytest.approx(expected)


def test_an_old_problem_file_gives_the_same_result(command, old):
    command("solve", STORED / "problem.yaml", *RESULTS[old.name], "--out", "new")
    new = command.folder / "new"
    assert coefficients(new) == pytest.approx(coefficients(old), abs=1e-9)
    for name in ["indices.npy", "mean.npy", "variance_re.npy", "variance_im.npy"]:
        now, then = np.load(new / name), np.load(old / name)
        assert now.dtype == then.dtype and now == pytest.approx(then, abs=1e-9)
    now, then = (np.genfromtxt(f / "receivers.csv", delimiter=",", names=True) for f in (new, old))
    assert all(now[column] == pytest.approx(then[column]) for column in then.dtype.names)


def assert_keeps_keys_and_types(now, then):
    assert type(now) is type(then)
    if isinstance(then, dict):
        for key in then.keys() - DIAGNOSTICS:
            assert_keeps_keys_and_types(now[key], then[key])


def test_a_new_result_replaces_an_old_one_and_keeps_its_files_and_keys(command, old):
    command("solve", STORED / "problem.yaml", *RESULTS[old.name], "--out", old)
    assert all((old / path.name).exists() for path in (STORED / old.name).iterdir())
    now, then = summary(old), summary(STORED / old.name)
    assert_keeps_keys_and_types(now, then)
    assert now["laws"] == then["laws"]
    for key in ["cells", "size", "boundary", "variables", "receivers"]:
        assert now["problem"][key] == then["problem"][key]
