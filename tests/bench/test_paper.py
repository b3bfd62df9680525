"""make paper draws its figures, and its comparisons can fail."""

import math

from bench.paper import __main__ as paper
from bench.paper import claims, wedge


def run(monkeypatch, folder, *experiments):
    monkeypatch.setattr("sys.argv", ["paper", "--out", str(folder), *experiments])
    return paper.main()


def test_quick_experiments_match_the_paper(monkeypatch, tmp_path):
    assert run(monkeypatch, tmp_path, "histories", "sizes") == 0
    assert (tmp_path / "histories.png").stat().st_size > 10000
    assert "20433213 | equal | ok" in (tmp_path / "table.md").read_text(encoding="utf-8")


def test_a_mismatch_fails_the_run(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(wedge, "NONZEROS", [count + 1 for count in wedge.NONZEROS])
    assert run(monkeypatch, tmp_path, "sizes") == 1
    assert "MISMATCH" in capsys.readouterr().out


def test_each_kind_of_claim_can_fail():
    wrong = [
        claims.rounded("", "36.5190", 36.5191),
        claims.about("", 50, [50, 58], 0.15),
        claims.at_most("", "", math.nan, 1),
        claims.spans("", (3, 6), [3, 7.5], 1),
        claims.rising("", "", [1, 2, 2]),
    ]
    assert not any(claim.holds for claim in wrong)
