"""Markdown tables of figures beside their targets."""

import math
from collections.abc import Sequence


def figure(value: float, unit: str = "") -> str:
    """Three digits, or the whole number. NaN stands for a failed run."""
    if math.isnan(value):
        return "failed"
    return (f"{value:.0f}" if value >= 100 else f"{value:.3g}") + unit


def at_least(value: float, target: float | None, unit: str) -> str:
    return "" if target is None else _verdict(f"≥ {target:g}{unit}", value >= target)


def at_most(value: float, target: float | None, unit: str) -> str:
    return "" if target is None else _verdict(f"≤ {target:g}{unit}", value <= target)


def _verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"


def print_table(title: str, rows: Sequence[Sequence[str]], note: str = "") -> None:
    """The first row is the header."""
    header, *body = rows
    lines = [f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *body]]
    print(f"## {title}\n", *lines, "", *([note, ""] if note else []), sep="\n", flush=True)
