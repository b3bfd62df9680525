"""Bad input, and failures on one rank, end all ranks with one message."""

import json
import os

import pytest

SMALL = ("wedge", "--cells", 24, "--k", "10,5,7", "--degree", 3)

PROBLEM = """
domain: {{cells: [40]}}
medium: {{wavenumber: 10}}
random: [{{relative: {relative}}}]
sources: [{{at: [0.5]}}]
"""


def the_message(done):
    lines = [line for line in done.stderr.splitlines() if "kronwave: warning:" not in line]
    assert len(lines) == 1, done.stderr
    return lines[0]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve line --tolerance 1", "unknown option --tolerance"),
        ("solve absent.yaml", "absent.yaml"),
        ("solve line --method direct", "method direct works on one machine only"),
        ("solve line --method lowrank", "method lowrank works on one machine only"),
        ("solve line --method cocg --side left", "side left needs method gmres"),
        ("solve wedge --degree 20 --memory 100M", "MiB on each rank"),
        ("solve wedge --degree 40 --cells 512 --memory 1T", "64-bit indices"),
        ("solve line --out absent/result", "cannot create"),
        ("stats result", "stats works on one machine only"),
    ],
)
def test_bad_input(ranks, words, cause):
    done = ranks(2, *words.split(), status=2)
    assert done.stdout == ""
    assert cause in the_message(done)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--max-iter 2", "ran out of steps"),
        ("--method stationary --theta 0.9", "diverges"),
        ("--tol 1e-16", "rounding allows no better"),
    ],
)
def test_not_converging(ranks, tmp_path, options, cause):
    done = ranks(3, "solve", *SMALL, *options.split(), "--out", "result", status=3)
    assert cause in the_message(done)
    summary = json.loads((tmp_path / "result/summary.json").read_text())
    assert not summary["converged"] and summary["residual"] > summary["tol"]


@pytest.mark.parametrize(
    ("copy", "cause"),
    [(None, "rank 1 of 3: "), (PROBLEM.format(relative=0.11), "different problems")],
)
def test_one_rank_has_a_missing_or_stale_file(ranks, tmp_path, copy, cause):
    (tmp_path / "model.yaml").write_text(PROBLEM.format(relative=0.1))
    (tmp_path / "elsewhere").mkdir()
    if copy:
        (tmp_path / "elsewhere/model.yaml").write_text(copy)
    start = ("--wdir", tmp_path / "elsewhere")
    assert cause in the_message(ranks.with_odd_one(start, "solve", "model.yaml", status=2))


def test_one_rank_has_a_bad_command_line(ranks):
    line = ("-n", 1, ranks.path, "solve", "line")
    done = ranks.mpirun(*line, ":", *line, "--bad", status=2)
    assert "rank 1 of 2: unknown option --bad" in the_message(done)


def test_one_rank_runs_out_of_memory(ranks, tmp_path):
    words = ("solve", "wedge", "--cells", 64, "--degree", 24, "--method", "gmres", "--precond")
    start = ("env", "OMP_NUM_THREADS=1", "prlimit", f"--as={1100 << 20}")
    done = ranks.with_odd_one(start, *words, "none", "--memory", "1T", "--out", "result", status=1)
    assert "rank 1 of 3: out of memory" in the_message(done)
    assert os.listdir(tmp_path) == []


def test_one_rank_cannot_write(ranks, tmp_path):
    ranks(2, "solve", *SMALL, "--out", "result")
    earlier = {path.name: path.read_bytes() for path in (tmp_path / "result").iterdir()}

    # MPI's shared memory is a file too, of just over 4 MiB. The coefficients take 9 MiB.
    start = ("prlimit", f"--fsize={5 << 20}")
    words = ("solve", "wedge", "--degree", 4, "--tol", 0.1, "--out", "result")
    done = ranks.with_odd_one(start, *words, status=1)
    assert "not saved: rank 1 of 3: cannot write coefficients.npy" in the_message(done)
    assert os.listdir(tmp_path) == ["result"]
    assert earlier == {path.name: path.read_bytes() for path in (tmp_path / "result").iterdir()}
