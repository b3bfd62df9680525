"""What the experiments share: the paper's solver, norms of results, figures and progress."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

import kronwave

PRECONDITIONERS = {"none": "none", "csl": "M", "mean-csl": "M₀", "mean": "A₀"}

Case = TypeVar("Case")
Found = TypeVar("Found")


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def for_each(name: str, cases: Iterable[Case], work: Callable[[Case], Found]) -> dict[Case, Found]:
    """Runs cases side by side, for systems that are too small to use threads themselves."""
    found, listed = {}, list(cases)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for case, result in zip(listed, pool.map(work, listed), strict=True):
            progress(f"    {name} = {case}")
            found[case] = result
    return found


def gmres(problem: str, precond: str, **options: Any) -> kronwave.Result:
    """Full GMRES from zero, with the preconditioner applied to full accuracy."""
    return kronwave.solve(problem, method="gmres", precond=precond, restart=0, **options)


def difference(lower: kronwave.Result, higher: kronwave.Result) -> float:
    """The 2-norm between solutions of two degrees, the lower padded with zeros."""
    gap = higher.coefficients.copy()
    gap[: len(lower.coefficients)] -= lower.coefficients
    return float(np.sqrt(np.sum(gap.real**2 + gap.imag**2)))


def decay_factor(values: ArrayLike) -> float:
    """q in the fit c·qʲ, to the values above rounding."""
    logs = np.log(np.maximum(values, 1e-300))
    places = np.flatnonzero(logs > logs.max() + np.log(1e-12))
    return float(np.exp(np.polyfit(places, logs[places], 1)[0]))


class Gallery:
    """A folder of figures."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    @contextmanager
    def figure(
        self, name: str, title: str, rows: int = 1, columns: int = 2, height: float = 3.7
    ) -> Iterator[list[Any]]:
        """The panels in reading order. Those with labelled curves get a legend."""
        figure = Figure(figsize=(4.8 * columns, height * rows + 0.3), layout="constrained")
        figure.suptitle(title)
        panels = list(figure.subplots(rows, columns, squeeze=False).flat)
        yield panels
        for panel in panels:
            if panel.get_legend_handles_labels()[0] and not panel.get_legend():
                panel.legend(fontsize="small")
        figure.savefig(self.folder / f"{name}.png", dpi=100)
