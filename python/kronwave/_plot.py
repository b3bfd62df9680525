"""One figure that sums up a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ._convert import Complexes, Reals

if TYPE_CHECKING:
    from ._result import Result

# In inches: the figure, and the room around a panel for its labels and its colour bar.
WIDTH, CURVE_HEIGHT = 12.6, 2.0
TITLE, BOTTOM, LEFT, RIGHT, ROW_GAP = 0.8, 0.55, 0.75, 0.9, 0.85
BAR_GAP, BAR_WIDTH, TITLE_GAP = 0.1, 0.15, 0.15
MOST_VARIABLES = 6


@dataclass
class Section:
    """What is drawn: the whole of a 1D or 2D result, or a plane of a 3D one."""

    axes: dict[str, Reals]
    caption: str
    mean: Complexes
    variance_re: Reals
    variance_im: Reals
    sobol: list[tuple[str, Reals]]


def plot(result: "Result", plane: Mapping[str, float] | None, depth: bool) -> Figure:
    section = _cut(result, plane)
    is_line = len(section.axes) == 1
    figure, (convergence, decay) = _draw_line(section) if is_line else _draw_maps(section, depth)
    _draw_convergence(convergence, result.summary)
    _draw_decay(decay, result.summary)
    shown, variables = len(section.sobol), len(result.variables)
    title = f"Degree {result.summary['degree']} in {variables} variable{'s' * (variables != 1)}"
    if shown < variables:
        title += f", of which the {shown} that matter most are shown"
    heading = figure.suptitle(title + section.caption, fontweight="bold")
    heading.set_y(1 - TITLE_GAP / figure.get_figheight())
    return figure


def _locate(axes: dict[str, Reals], plane: Mapping[str, float] | None) -> tuple[str, int]:
    """The axis that the plane cuts, and the nearest node on it."""
    if plane is None:
        return "z", len(axes["z"]) // 2
    if len(plane) != 1 or not plane.keys() <= axes.keys():
        raise ValueError(f"a plane is a position on one of x, y and z, not {plane}")
    ((name, position),) = plane.items()
    if not 0 <= position <= axes[name][-1]:
        raise ValueError(f"{name} = {position:g} lies outside the domain, 0 to {axes[name][-1]:g}")
    return name, int(np.abs(axes[name] - position).argmin())


def _cut(result: "Result", plane: Mapping[str, float] | None) -> Section:
    axes = dict(zip("xyz", result.coordinates, strict=False))
    index: list[Any] = [slice(None)] * len(axes)
    caption = ""
    if len(axes) == 3:
        name, node = _locate(axes, plane)
        index["zyx".index(name)] = node
        caption = f", at {name} = {axes.pop(name)[node]:g}"
    elif plane is not None:
        raise ValueError("only a 3D result can be cut at a plane")

    def cut(field: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(field[tuple(index)])

    of_re, of_im = cut(result.variance_re), cut(result.variance_im)
    totals = [cut(total) for total in result.sobol().total]
    ranking = np.argsort([-np.sum(total * (of_re + of_im)) for total in totals], kind="stable")
    sobol = [(result.variables[i], totals[i]) for i in sorted(ranking[:MOST_VARIABLES])]
    return Section(axes, caption, cut(result.mean), of_re, of_im, sobol)


def _literal(name: str) -> str:
    """Keeps matplotlib from reading a user's name as mathematics."""
    return name.replace("$", r"\$")


def _draw_line(section: Section) -> tuple[Figure, list[Axes]]:
    figure, panels = plt.subplot_mosaic(
        "mmmmmm;sssvvv;cccddd", figsize=(WIDTH, 9), layout="constrained"
    )
    x, mean, spread, sobol = section.axes["x"], panels["m"], panels["s"], panels["v"]
    for label, part, variance in (
        ("Re u", section.mean.real, section.variance_re),
        ("Im u", section.mean.imag, section.variance_im),
    ):
        deviation = np.sqrt(variance)
        mean.plot(x, part, label=label)
        mean.fill_between(x, part - deviation, part + deviation, alpha=0.2)
        spread.plot(x, deviation, label=label)
    for name, total in section.sobol:
        sobol.plot(x, total, label=_literal(name))
    mean.set_title("Mean ± standard deviation")
    spread.set_title("Standard deviation")
    sobol.set(title="Total Sobol index", ylim=(-0.03, 1.03))
    for panel in (mean, spread, sobol):
        panel.set(xlabel="x", xlim=(x[0], x[-1]))
        if panel.lines:
            panel.legend(handles=list(panel.lines), loc="best")
    return figure, [panels["c"], panels["d"]]


def _limit(field: Reals) -> float:
    """The top of a colour scale. The peak at a point source would wash out the rest."""
    return float(np.quantile(np.abs(field), 0.99) or np.abs(field).max() or 1)


def _lay_out_maps(count: int, shape: float) -> tuple[Figure, list[Axes], list[Axes]]:
    """Maps of height / width = `shape`, above two curves. matplotlib's own layouts cut off labels
    when panels have a fixed shape."""
    columns = 3 if shape > 0.6 else 2
    map_height = (WIDTH / columns - LEFT - RIGHT) * shape
    rows = ceil(count / columns)
    height = TITLE + rows * (map_height + ROW_GAP) + CURVE_HEIGHT + BOTTOM
    figure = plt.figure(figsize=(WIDTH, height))

    def add(row: int, column: int, of: int, tall: float, right: float) -> Axes:
        bottom = height - TITLE - row * (map_height + ROW_GAP) - tall
        wide = WIDTH / of - LEFT - right
        box = (column / of + LEFT / WIDTH, bottom / height, wide / WIDTH, tall / height)
        return figure.add_axes(box)

    maps = [add(i // columns, i % columns, columns, map_height, RIGHT) for i in range(count)]
    return figure, maps, [add(rows, column, 2, CURVE_HEIGHT, 0.3) for column in range(2)]


def _draw_maps(section: Section, depth: bool) -> tuple[Figure, list[Axes]]:
    deviation = np.sqrt(section.variance_re + section.variance_im)
    reach = _limit(np.stack([section.mean.real, section.mean.imag]))
    maps = [
        ("Mean of Re u", section.mean.real, "RdBu_r", -reach, reach),
        ("Mean of Im u", section.mean.imag, "RdBu_r", -reach, reach),
        ("Standard deviation of u", deviation, "magma", 0, _limit(deviation)),
        *(
            (f"Total Sobol index: {_literal(name)}", total, "viridis", 0, 1)
            for name, total in section.sobol
        ),
    ]
    (across, x), (up, y) = section.axes.items()
    shape = float(np.clip(y[-1] / x[-1], 0.25, 1.5))  # very long domains are not drawn to scale
    figure, panels, curves = _lay_out_maps(len(maps), shape)
    extent = (-x[1] / 2, x[-1] + x[1] / 2, -y[1] / 2, y[-1] + y[1] / 2)
    for panel, (title, field, colours, low, high) in zip(panels, maps, strict=True):
        image = panel.imshow(
            field, colours, vmin=low, vmax=high, origin="lower", extent=extent, aspect="auto"
        )
        panel.set(title=title, xlabel=across, ylabel=up)
        panel.set(xlim=(0, x[-1]), ylim=(y[-1], 0) if depth else (0, y[-1]))
        clipped = np.abs(field).max() > high * (1 + 1e-9)
        extend = ("both" if low < 0 else "max") if clipped else "neither"
        inch = 1 / (panel.get_position().width * WIDTH)
        bar = panel.inset_axes((1 + BAR_GAP * inch, 0, BAR_WIDTH * inch, 1))
        figure.colorbar(image, cax=bar, extend=extend)
        bar.ticklabel_format(axis="y", scilimits=(-2, 3))
        bar.yaxis.set_offset_position("left")
    return figure, curves


def _draw_series(panel: Axes, values: list[float | None], **labels: str) -> None:
    """Zeros have no place on a log scale, and summary.json has null for what is not finite."""
    series = np.array(values, np.float64)
    shown = np.flatnonzero(np.isfinite(series) & (series > 0))
    panel.plot(shown, series[shown], marker="o" if len(shown) <= 40 else "", markersize=4)
    panel.set(yscale="log" if len(shown) else "linear", **labels)
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    panel.grid(alpha=0.3)
    panel.minorticks_off()
    if len(shown):  # whole decades, so that the axis has labels
        decades = np.log10(series[shown])
        panel.set_ylim(10 ** np.floor(decades.min() - 0.1), 10 ** np.ceil(decades.max() + 0.1))


def _draw_convergence(panel: Axes, summary: Mapping[str, Any]) -> None:
    title = "Convergence" if summary.get("converged", True) else "NOT converged"
    if "method" in summary:
        title += f": {summary['method']}, preconditioner {summary['precond']}"
    history = summary.get("history", [])
    _draw_series(panel, history, title=title, xlabel="step", ylabel="relative residual")
    if "tol" in summary:
        panel.axhline(summary["tol"], color="grey", linestyle="--", linewidth=1, label="tolerance")
        panel.legend()


def _draw_decay(panel: Axes, summary: Mapping[str, Any]) -> None:
    labels = {"xlabel": "total degree", "ylabel": "largest |coefficient|"}
    _draw_series(panel, summary.get("degree_max", []), title="Coefficient decay", **labels)
