"""The experiments in 2D, on the wedge's 129 × 129 nodes."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

import kronwave
from bench.paper.claims import Claim, about, at_most, equal, rising
from bench.paper.common import PRECONDITIONERS, Gallery, decay_factor, difference, gmres, progress

DEGREES = range(9)
BASIS_SIZES = [1, 4, 10, 20, 35, 56, 84, 120, 165]
UNKNOWNS = [16641, 66564, 166410, 332820, 582435, 931896, 1397844, 1996920, 2745765]
NONZEROS = [82689, 364038, 993300, 2119728, 3892575, 6461094, 9974538, 14582160, 20433213]
DIRECT_MEMORY = "2G"


def sizes(gallery: Gallery) -> Iterator[Claim]:
    plans = [kronwave.operator("wedge", degree=degree).summary for degree in DEGREES]
    keys = ("degree", "basis_size", "unknowns", "nnz")
    rows = [keys, *([str(plan[key]) for key in keys] for plan in plans)]
    (gallery.folder / "sizes.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    yield equal("wedge, r = 0 to 8: polynomials", BASIS_SIZES, [p["basis_size"] for p in plans])
    yield equal("wedge, r = 0 to 8: size of A", UNKNOWNS, [p["unknowns"] for p in plans])
    yield equal("wedge, r = 0 to 8: nonzeros of A", NONZEROS, [p["nnz"] for p in plans])


@cache
def _gmres_summary(precond: str, degree: int, theta: float = 0.1) -> dict[str, Any]:
    progress(f"    GMRES with {PRECONDITIONERS[precond]}, r = {degree}, θ = {theta}")
    return gmres("wedge", precond, degree=degree, theta=theta, max_iter=200).summary


def _direct_summaries() -> Iterator[dict[str, Any]]:
    """For as long as the factors fit."""
    for degree in DEGREES:
        try:
            result = kronwave.solve("wedge", degree=degree, method="direct", memory=DIRECT_MEMORY)
        except ValueError as refusal:
            progress(f"    direct, r = {degree}: {refusal}")
            return
        yield result.summary


def times(gallery: Gallery) -> Iterator[Claim]:
    methods = {
        f"direct, within {DIRECT_MEMORY}iB": list(_direct_summaries()),
        "GMRES with M₀": [_gmres_summary("mean-csl", degree) for degree in DEGREES],
        "GMRES with A₀": [_gmres_summary("mean", degree) for degree in DEGREES],
        "kronwave's default": [kronwave.solve("wedge", degree=r).summary for r in DEGREES],
    }
    wider = _gmres_summary("mean", 8, 0.2)
    with gallery.figure("times", "Solving the wedge, θ = 0.1") as (left, right):
        for number, (label, summaries) in enumerate(methods.items()):
            style = {"label": label, "color": f"C{number}", "marker": "."}
            left.semilogy([summary["seconds"]["total"] for summary in summaries], **style)
            if summaries and summaries[-1]["degree"] == 8:
                right.semilogy(summaries[-1]["history"], **style)
        right.semilogy(wider["history"], "--", color="C2", label="GMRES with A₀, θ = 0.2")
        left.set(xlabel="degree r", ylabel="seconds")
        right.set(xlabel="step", ylabel="relative residual", title="r = 8")

    counts = {name: _gmres_summary(name, 8)["iterations"] for name in ("mean", "mean-csl")}
    yield about("wedge, r = 8: steps with A₀", 20, counts["mean"], 0.05)
    yield about("wedge, r = 8, θ = 0.2: steps with A₀", 60, wider["iterations"], 0.05)
    ratio = counts["mean-csl"] / counts["mean"]
    yield at_most("wedge, r = 8: steps with M₀ over those with A₀", "“similarly well”", ratio, 2)


def _iterate(degree: int, **options: Any) -> kronwave.Result:
    """The stationary iteration's last iterate, converged or not."""
    try:
        return kronwave.solve("wedge", degree=degree, method="stationary", **options)
    except kronwave.NotConverged as failure:
        return failure.result


def stationary(gallery: Gallery) -> Iterator[Claim]:
    steps, growth = [], []
    with gallery.figure("stationary", "The stationary iteration on the wedge") as (left, right):
        for number, degree in enumerate((2, 4, 6)):
            progress(f"    r = {degree}")
            exact = kronwave.solve("wedge", degree=degree, tol=1e-12).coefficients
            summary = _iterate(degree).summary
            steps.append(summary["iterations"] if summary["converged"] else np.nan)
            stops = range(1, summary["iterations"] + 1, 5)  # each takes a solve of its own
            errors = [abs(_iterate(degree, max_iter=i).coefficients - exact).max() for i in stops]
            left.semilogy(stops, np.divide(errors, abs(exact).max()), ".-", label=f"r = {degree}")
            wider = _iterate(degree, theta=0.2).summary["history"]
            growth.append(wider[-1] / min(wider))
            right.semilogy(summary["history"], color=f"C{number}", label=f"r = {degree}, θ = 0.1")
            right.semilogy(wider, "--", color=f"C{number}", label=f"r = {degree}, θ = 0.2")
        left.set(xlabel="step", ylabel="relative error, maximum norm", title="θ = 0.1")
        right.set(xlabel="step", ylabel="relative residual")

    yield rising("wedge, r = 2, 4, 6: stationary steps", "converges, ever slower", steps)
    shown = ", ".join(f"{factor:.3g}" for factor in growth)
    quantity = "the same at θ = 0.2: last residual over the least"
    yield Claim(quantity, "diverges", shown, "> 10", min(growth) > 10)


def moments(gallery: Gallery) -> list[Claim]:
    """The paper states no number of these."""
    result = kronwave.solve("wedge", degree=5)
    fields = {
        "mean of Re u": result.mean.real,
        "mean of Im u": result.mean.imag,
        "variance of Re u": result.variance_re,
        "variance of Im u": result.variance_im,
    }
    with gallery.figure("moments", "The wedge, r = 5, θ = 0.1", rows=2) as panels:
        for panel, (title, field) in zip(panels, fields.items(), strict=True):
            top = abs(field).max()
            colours = ("RdBu_r", -top) if field.min() < 0 else ("viridis", 0)
            image = panel.imshow(field, colours[0], origin="lower", extent=(0, 1, 0, 1))
            image.set_clim(colours[1], top)
            panel.figure.colorbar(image)
            panel.plot([0, 1], [[0.2, 0.6], [0.3, 0.4]], color="grey", linewidth=0.7)
            panel.set(title=title, xlabel="x", ylabel="y")
    return []


def convergence(gallery: Gallery) -> Iterator[Claim]:
    factors: dict[str, list[float]] = {"‖xᵣ₋₁ − xᵣ‖₂": [], "γⱼ": []}
    with gallery.figure("convergence", "Convergence in the degree on the wedge") as (left, right):
        for theta in (0.1, 0.2):
            progress(f"    θ = {theta}")
            results = [kronwave.solve("wedge", degree=r, theta=theta) for r in DEGREES[1:]]
            differences = [difference(*pair) for pair in pairwise(results)]
            gamma = results[-1].summary["degree_max"]
            left.semilogy(DEGREES[2:], differences, "o-", label=f"θ = {theta}")
            right.semilogy(DEGREES, gamma, "o-", label=f"θ = {theta}")
            for found, curve in zip(factors.values(), (differences, gamma), strict=True):
                found.append(decay_factor(curve))
        left.set(xlabel="degree r", ylabel="‖xᵣ₋₁ − xᵣ‖₂")
        right.set(xlabel="degree j", ylabel="γⱼ, the largest coefficient", title="r = 8")

    for name, found in factors.items():
        quantity = f"wedge, θ = 0.1, 0.2: {name}, factor per degree"
        yield at_most(quantity, "exponential decay", found, 0.95)
        yield rising("the same", "slower at θ = 0.2", found)
