"""The command line: help, output, exit statuses and refusals."""

import os
import pty
import subprocess

import pytest

SUMMARY_KEYS = """version converged iterations residual history method precond block_solver n
    basis_size unknowns degree threads seconds peak_mib solution_norm degree_max"""


def test_version_and_help(command):
    assert command("--version").stdout == f"kronwave {command.json('info', 'line')['version']}\n"
    for words in (["--help"], ["solve", "--help"], ["help", "stats"], ["eval", "out", "-h"]):
        text = command(*words).stdout
        assert "Usage:" in text and "Examples:\n  kronwave " in text
        assert max(map(len, text.splitlines())) <= 80


def test_summary_has_the_promised_keys(command):
    summary = command.json("solve", "line", "--degree=4", "--threads", 1)
    assert set(SUMMARY_KEYS.split()) <= set(summary)
    assert {"setup", "solve", "total"} <= set(summary["seconds"])
    assert (summary["degree"], summary["threads"], len(summary["degree_max"])) == (4, 1, 5)


def test_report_is_short_and_quiet_is_silent(command):
    report = command("solve", "wedge", "--cells", 16, "--k", "6,3,4").stdout
    assert "converged in" in report and "17 x 17 nodes" in report
    assert len(report.splitlines()) < 10
    assert "MiB planned" in command("info", "line").stdout
    assert "raises the degree" in command("info", "line", "--degree", "auto").stdout
    quiet = command("solve", "line", "--degree", 12, "--quiet")
    assert quiet.stdout + quiet.stderr == ""
    assert list(command.folder.iterdir()) == []


def test_report_tells_of_a_fallback_and_of_growing_memory(command):
    singular = command("solve", "line", "--k", 0, "--method", "cocg", status=3)
    assert "fell back" in singular.stdout
    assert "fell back" not in command("solve", "line", "--method", "cocg").stdout
    assert "MiB for each GMRES step" in command("info", "line", "--method", "gmres").stdout


def test_progress_shows_on_a_terminal(command):
    terminal, its_other_end = pty.openpty()
    line = command.line("solve", "line", "--method", "gmres", "--json")
    done = subprocess.run(line, stdout=subprocess.PIPE, stderr=its_other_end, check=True)
    os.close(its_other_end)
    assert b"residual" in os.read(terminal, 4096)
    os.close(terminal)
    assert b"\r" not in done.stdout


def test_unconverged_solve_keeps_its_result_and_exits_3(command):
    words = ["solve", "line", "--method", "gmres", "--precond", "none", "--max-iter", 3]
    done = command(*words, "--out", "out", status=3)
    assert "NOT CONVERGED" in done.stdout and "max-iter" in done.stderr
    assert command.json(*words, status=3)["converged"] is False
    assert "did not converge" in command("stats", "out").stderr


def test_failure_to_print_is_a_failure(command):
    with open("/dev/full", "w") as full:
        done = subprocess.run(command.line("info", "line"), stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"standard output" in done.stderr


@pytest.mark.parametrize(
    "words, cause",
    [
        ("", "a command is needed"),
        ("slove wedge", "did you mean 'solve'"),
        ("solve", "needs a PROBLEM"),
        ("solve wegde", "no file 'wegde'"),
        ("solve .", "Is a directory"),
        ("solve wedge line", "unexpected 'line'"),
        ("solve wedge --degre 3", "did you mean --degree"),
        ("solve wedge -degree 3", "did you mean --degree"),
        ("solve wedge --frobnicate", "unknown option --frobnicate"),
        ("solve wedge --degree", "--degree needs a value"),
        ("solve wedge --out --json", "--out needs a value"),
        ("solve wedge --degree -1", "degree"),
        ("solve wedge --tol 0", "tol"),
        ("solve wedge --method lu", "method"),
        ("solve wedge --json=no", "takes no value"),
        ("solve wedge --memory 1M", "budget"),
        ("solve wedge --degree 1000", "degree"),
        ("export line --degree auto --out A.mtx", "give the degree as a number"),
        ("export line --degree auto --matrix b --out b.mtx", "give the degree as a number"),
        ("analyze line --degree auto", "give the degree as a number"),
        ("info wedge --out folder", "unknown option --out"),
        ("stats nowhere", "nowhere/summary.json"),
        ("stats nowhere --degree 2", "unknown option --degree"),
        ("eval nowhere --xi 0", "needs --out"),
    ],
)
def test_bad_usage(command, words, cause):
    assert cause in command.refusal(*words.split())
