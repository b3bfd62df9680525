"""The line's chaos coefficients, and their decay with the degree."""

from collections.abc import Iterator

import numpy as np

import kronwave
from bench.paper.claims import Claim, at_most, rising
from bench.paper.common import Gallery, decay_factor, difference, for_each

TOP_DEGREE = 100
STRIDE = 5  # between the degrees at which solutions are compared
BY_WAVENUMBER = [(50, 0.1), (100, 0.1), (150, 0.1)]
BY_THETA = [(100, 0.1), (100, 0.2), (100, 0.5)]

Curves = dict[tuple[int, float], list[float]]


def coefficients(gallery: Gallery) -> Iterator[Claim]:
    fields = kronwave.solve("line", method="direct").coefficients
    x = np.linspace(0, 1, fields.shape[1])
    title = "Coefficients on the line, k = 50, θ = 0.1"
    with gallery.figure("coefficients", title, rows=2, height=2.8) as panels:
        for panel, field, name in zip(panels, fields, ("v₀", "v₁", "v₂", "v₃"), strict=True):
            panel.plot(x, field.real, label="real part")
            panel.plot(x, field.imag, "--", label="imaginary part")
            panel.set(title=name, xlabel="x")
    kink = x[1 + np.argmax(abs(np.diff(fields[0].real, 2)))]
    yield Claim("line: the kink of Re v₀ is at x =", "0.5", f"{kink:g}", "equal", kink == 0.5)


def _draw(gallery: Gallery, name: str, title: str, label: str, curves: Curves, stride: int) -> None:
    with gallery.figure(name, title) as panels:
        for panel, cases in zip(panels, (BY_WAVENUMBER, BY_THETA), strict=True):
            for k, theta in cases:
                degrees = stride * np.arange(len(curves[k, theta]))
                panel.semilogy(
                    degrees, curves[k, theta], ".-", markersize=3, label=f"k = {k}, θ = {theta}"
                )
            panel.set(xlabel="degree", ylabel=label, ylim=(1e-20, 1))


def _solve(k: int, theta: float, degree: int) -> kronwave.Result:
    return kronwave.solve("line", k=k, theta=theta, degree=degree, method="direct", threads=1)


def _differences(case: tuple[int, float]) -> list[float]:
    """‖x_r − x_(r+1)‖₂ for r = 0, STRIDE, ..., until only rounding is left."""
    norms: list[float] = []
    for degree in range(0, TOP_DEGREE, STRIDE):
        norms.append(difference(_solve(*case, degree), _solve(*case, degree + 1)))
        if norms[-1] < 1e-14:
            break
    return norms


def decay(gallery: Gallery) -> Iterator[Claim]:
    differences = for_each("k, θ", dict.fromkeys(BY_WAVENUMBER + BY_THETA), _differences)
    largest = {case: _solve(*case, TOP_DEGREE).summary["degree_max"] for case in differences}
    _draw(gallery, "decay", "Coefficients on the line at r = 100", "‖vⱼ‖∞", largest, 1)
    _draw(gallery, "differences", "Solutions on the line", "‖xᵣ − xᵣ₊₁‖₂", differences, STRIDE)

    for name, curves, stride in (("‖vⱼ‖∞", largest, 1), ("‖xᵣ − xᵣ₊₁‖₂", differences, STRIDE)):
        slowest = max(decay_factor(curve) for curve in curves.values()) ** (1 / stride)
        yield at_most(
            f"line: {name}, factor per degree, at most", "exponential decay", slowest, 0.95
        )
    for name, cases in {"k = 50, 100, 150": BY_WAVENUMBER, "θ = 0.1, 0.2, 0.5": BY_THETA}.items():
        factors = [decay_factor(largest[case]) for case in cases]
        yield rising(f"line: ‖vⱼ‖∞, factor per degree for {name}", "ever slower", factors)
