"""What the paper states, beside what was computed, and how near the two must be."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Claim:
    quantity: str
    stated: str
    computed: str
    accepted: str
    holds: bool

    def row(self) -> list[str]:
        verdict = "ok" if self.holds else "MISMATCH"
        return [self.quantity, self.stated, self.computed, self.accepted, verdict]


def _listed(values: ArrayLike, form: str = ".4g") -> str:
    return ", ".join(format(value, form) for value in np.ravel(values))


def equal(quantity: str, stated: Sequence[int], computed: Sequence[int]) -> Claim:
    same = list(stated) == list(computed)
    return Claim(quantity, _listed(stated, "d"), _listed(computed, "d"), "equal", same)


def rounded(quantity: str, stated: str, computed: float) -> Claim:
    """`stated` is as the paper prints it, so that its digits are known."""
    decimals = len(stated.partition(".")[2])
    holds = f"{computed:.{decimals}f}" == stated
    return Claim(quantity, stated, f"{computed:.{decimals + 2}f}", "to its digits", holds)


def about(quantity: str, stated: float, computed: ArrayLike, share: float) -> Claim:
    holds = bool(np.all(np.abs(np.subtract(computed, stated)) <= share * stated))
    return Claim(quantity, f"{stated:g}", _listed(computed), f"±{share:.0%}", holds)


def at_most(quantity: str, stated: str, computed: ArrayLike, limit: float) -> Claim:
    holds = bool(np.all(np.less_equal(computed, limit)))
    return Claim(quantity, stated, _listed(computed), f"≤ {limit:g}", holds)


def spans(quantity: str, stated: tuple[int, int], computed: ArrayLike, slack: float) -> Claim:
    """The least and the greatest of `computed` are the stated ones."""
    ends = np.min(computed), np.max(computed)
    holds = bool(np.all(np.abs(np.subtract(ends, stated)) <= slack))
    texts = f"{stated[0]} to {stated[1]}", f"{ends[0]:.1f} to {ends[1]:.1f}"
    return Claim(quantity, *texts, f"±{slack:g} at each end", holds)


def rising(quantity: str, stated: str, computed: Sequence[float]) -> Claim:
    holds = all(low < high for low, high in pairwise(computed))
    return Claim(quantity, stated, _listed(computed), "increasing", holds)
