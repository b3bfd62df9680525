"""The line's matrices: spectra, distances and condition numbers."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import kronwave
from bench.paper.claims import Claim, at_most, rising, rounded, spans
from bench.paper.common import Gallery, for_each

BETA = 0.5
WAVENUMBERS = range(10, 201, 10)
LABELS = {
    "A": "A",
    "A0": "A₀",
    "M": "M",
    "M0": "M₀",
    "AMinv": "AM⁻¹",
    "AM0inv": "AM₀⁻¹",
    "AA0inv": "AA₀⁻¹",
}


def _draw_circle(panel: Any, centre: complex, radius: float, style: str, label: str = "") -> None:
    points = centre + radius * np.exp(1j * np.linspace(0, 2 * np.pi, 300))
    panel.plot(points.real, points.imag, style, color="grey", linewidth=1, label=label)
    panel.set(aspect="equal", xlabel="real part", ylabel="imaginary part")


def _draw_inclusion(panel: Any) -> None:
    _draw_circle(panel, 0.5, 0.5, "-")
    _draw_circle(panel, 1 - 0.5j * BETA, BETA / 2, "--")


def _draw_quadrants(gallery: Gallery) -> None:
    title = "The quadrants under μ(z) = (z − 1)/(z − 1 − iβ)"
    with gallery.figure("inclusion", title, columns=1, height=4.2) as (panel,):
        w = np.add.outer(1j * np.linspace(-0.7, 0.7, 600), np.linspace(-0.2, 1.5, 600))
        z = (1 - w * (1 + 1j * BETA)) / (1 - w)
        quadrant = np.floor(np.angle(z) / (np.pi / 2)) % 4
        panel.pcolormesh(w.real, w.imag, quadrant, cmap="Pastel1", vmin=0, vmax=8)
        _draw_inclusion(panel)
        places = {"first": (0.1, 0.57), "second": (1.08, -0.35), "third": (0.87, -0.15)}
        for name, place in {**places, "fourth: the spectrum": (0.45, 0.1)}.items():
            panel.text(*place, name, ha="center", fontsize="small")


def spectra(gallery: Gallery) -> Iterator[Claim]:
    absorbing = kronwave.analyze("line", spectrum=True)["spectrum"]
    dirichlet = kronwave.analyze("line", spectrum=True, boundary="dirichlet")["spectrum"]
    _draw_quadrants(gallery)
    with gallery.figure("spectra", "Spectra on the line, k = 50, r = 3", columns=3) as panels:
        for panel, spectrum in ((panels[0], absorbing), (panels[1], dirichlet)):
            _draw_inclusion(panel)
            random, mean = spectrum["AMinv"], spectrum["A0M0inv"]
            panel.plot(random.real, random.imag, "x", markersize=4, label="θ = 0.1")
            panel.plot(mean.real, mean.imag, "o", fillstyle="none", label="θ = 0")
            panel.legend(loc="center", fontsize="small")
        _draw_circle(panels[2], 1, 1, "-")
        panels[2].plot(absorbing["AA0inv"].real, absorbing["AA0inv"].imag, "x", markersize=4)
        titles = "AM⁻¹, absorbing ends", "AM⁻¹, Dirichlet ends", "AA₀⁻¹ and the circle |z − 1| = 1"
        for panel, title in zip(panels, titles, strict=True):
            panel.set_title(title)

    z = absorbing["AMinv"]
    outside = max(0, np.max(abs(z - 0.5)) - 0.5)
    inside = max(0, BETA / 2 - np.min(abs(z - 1 + 0.5j * BETA)))
    off = np.max(abs(abs(dirichlet["AMinv"] - 0.5) - 0.5))
    yield at_most("line: eigenvalues of AM⁻¹ leave the disk by", "0", outside, 1e-10)
    yield at_most("line: they enter the small disk by", "0", inside, 1e-10)
    yield at_most("line, Dirichlet: they miss the circle by", "0", off, 1e-10)


def bounds(gallery: Gallery) -> Iterator[Claim]:
    thetas = 0.1 * 2.0 ** np.arange(-6, 3)
    found = [kronwave.analyze("line", bounds=True, theta=theta)["bounds"] for theta in thetas]
    norm, bound = (np.array([b["frobenius"][side] for b in found]) for side in ("norm", "bound"))
    with gallery.figure("bounds", "The Frobenius bound on the line", columns=1) as (panel,):
        panel.loglog(thetas, bound, "o-", label="bound")
        panel.loglog(thetas, norm, "x-", label="‖A₀⁻¹A − I‖")
        panel.set_xlabel("θ")

    yield at_most("line: ‖A₀⁻¹A − I‖ over its Frobenius bound", "≤ 1", np.max(norm / bound), 1)
    yield rounded("line: the order in θ of that norm", "1", np.log2(norm[1] / norm[0]))
    distance = found[list(thetas).index(0.1)]["distance"]
    distances = [distance[name] for name in ("A0", "M", "M0")]
    yield rising("line: ‖A − P‖∞ for P = A₀, M, M₀", "increasing", distances)


def condition(gallery: Gallery) -> Iterator[Claim]:
    found = for_each("k", WAVENUMBERS, lambda k: kronwave.analyze("line", condition=True, k=k))
    kappa = {name: np.array([found[k]["condition"][name] for k in found]) for name in LABELS}
    with gallery.figure("condition", "2-norm condition numbers on the line") as panels:
        for panel in panels:
            for name, label in LABELS.items():
                panel.plot(WAVENUMBERS, kappa[name], ".-", label=label)
            panel.plot(WAVENUMBERS, [found[k]["unknowns"] for k in found], "k:", label="size of A")
            panel.set_xlabel("mean wavenumber k")
        panels[1].set(ylim=(0, 220), title="zoom")
        panels[1].legend([]).set_visible(False)

    stated = [("AMinv", 10, "2.6485"), ("AMinv", 200, "36.5190")]
    stated += [("AA0inv", 10, "2"), ("AA0inv", 200, "141")]
    stated += [("A", 150, "2428"), ("A0", 150, "2220"), ("M", 150, "109"), ("M0", 150, "91")]
    for name, k, value in stated:
        yield rounded(f"line, k = {k}: κ₂({LABELS[name]})", value, found[k]["condition"][name])
    yield at_most("line, k = 10 to 200: largest κ₂(M)", "≤ 205", kappa["M"].max(), 205)
    ratios = kappa["A"] / kappa["AMinv"]
    yield spans("line, k = 10 to 200: κ₂(A) / κ₂(AM⁻¹), “roughly”", (50, 160), ratios, 10)
