"""GMRES on the line, with each preconditioner on each side."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import kronwave
from bench.paper.claims import Claim, about, at_most, rising, spans
from bench.paper.common import PRECONDITIONERS, Gallery, for_each, gmres
from bench.paper.line_matrices import WAVENUMBERS

TOLERANCE = 1e-12
SIDES = {"right": "-", "left": "--"}

Runs = dict[tuple[str, str], kronwave.Result]


def _solve_every_way(**options: float) -> Runs:
    return {
        (precond, side): gmres("line", precond, side=side, tol=TOLERANCE, threads=1, **options)
        for precond in PRECONDITIONERS
        for side in (SIDES if precond != "none" else ["right"])
    }


def _steps(result: kronwave.Result) -> int:
    """The paper stops on GMRES's own residual, where kronwave may go on for the true one."""
    history = result.summary["history"]
    return next((step for step, r in enumerate(history) if r <= TOLERANCE), len(history) - 1)


def _style(precond: str, side: str) -> dict[str, Any]:
    label = "none" if precond == "none" else f"{PRECONDITIONERS[precond]}, {side}"
    colour = f"C{list(PRECONDITIONERS).index(precond)}"
    return {"color": colour, "linestyle": SIDES[side], "label": label}


def _of(runs: Runs, precond: str) -> list[kronwave.Result]:
    return [result for (name, _), result in runs.items() if name == precond]


def histories(gallery: Gallery) -> Iterator[Claim]:
    runs = {theta: _solve_every_way(theta=theta) for theta in (0.1, 0.2)}
    with gallery.figure("histories", "GMRES on the line, k = 50, r = 3") as panels:
        for panel, theta in zip(panels, runs, strict=True):
            for way, result in runs[theta].items():
                panel.semilogy(result.summary["history"], **_style(*way))
            panel.set(title=f"θ = {theta}", xlabel="step", ylabel="relative residual")
            panel.set_ylim(TOLERANCE / 10, 3)

    for precond, stated in {"none": 250, "csl": 50, "mean-csl": 50, "mean": 25}.items():
        counts = [_steps(result) for result in _of(runs[0.1], precond)]
        name = "no preconditioner" if precond == "none" else f"{PRECONDITIONERS[precond]}"
        yield about(f"line: steps with {name}, “about”", stated, counts, 0.15)
    growth = max(_steps(runs[0.2][way]) / _steps(runs[0.1][way]) for way in runs[0.1])
    yield at_most("line: steps at θ = 0.2 over θ = 0.1, at most", "“very similar”", growth, 1.7)
    exact = kronwave.solve("line", method="direct").coefficients
    error = max(np.max(abs(result.coefficients - exact)) for result in runs[0.1].values())
    yield at_most("line: largest ‖x − x_direct‖∞, which is rounding", "1.7e-14", error, 1e-13)


def steps(gallery: Gallery) -> Iterator[Claim]:
    runs = list(for_each("k", WAVENUMBERS, lambda k: _solve_every_way(k=k)).values())
    direct = [kronwave.solve("line", k=k, method="direct", threads=1) for k in WAVENUMBERS]
    counts = {way: np.array([_steps(run[way]) for run in runs]) for way in runs[0]}
    with gallery.figure("steps", "GMRES on the line, θ = 0.1, r = 3", rows=2) as panels:
        for panel in panels[:2]:
            for way in counts:
                panel.plot(WAVENUMBERS, counts[way], marker=".", **_style(*way))
            panel.set(xlabel="mean wavenumber k", ylabel="steps")
        for panel in panels[2:]:
            for way in counts:
                seconds = [run[way].summary["seconds"]["total"] for run in runs]
                panel.plot(WAVENUMBERS, seconds, marker=".", **_style(*way))
            seconds = [result.summary["seconds"]["total"] for result in direct]
            panel.plot(WAVENUMBERS, seconds, "k.-", label="direct")
            panel.set(xlabel="mean wavenumber k", ylabel="seconds")
        panels[1].set(ylim=(0, 180), title="zoom")
        panels[3].set(yscale="log", title="on a logarithmic scale")
        panels[3].legend([]).set_visible(False)

    large = np.array(WAVENUMBERS) >= 60
    for precond, stated in {"csl": (8, 15), "mean-csl": (9, 16), "mean": (3, 6)}.items():
        shares = [100 * counts[precond, side] / counts["none", "right"] for side in SIDES]
        quantity = f"line, k = 60 to 200: steps with {PRECONDITIONERS[precond]}, in % of none"
        yield spans(quantity, stated, np.array(shares)[:, large], 1)
    at_200 = [counts[precond, "right"][-1] for precond in ("mean", "csl", "mean-csl", "none")]
    yield rising("line, k = 200: steps with A₀, M, M₀, none", "fewest with A₀", at_200)
