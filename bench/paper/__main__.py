"""Runs the paper's experiments, draws its figures, and fails if a number differs from its own."""

import argparse
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from pathlib import Path

from bench.markdown import print_table
from bench.paper import line_gmres, line_matrices, line_solutions, wedge
from bench.paper.claims import Claim
from bench.paper.common import Gallery, progress

EXPERIMENTS: dict[str, Callable[[Gallery], Iterable[Claim]]] = {
    "spectra": line_matrices.spectra,
    "bounds": line_matrices.bounds,
    "condition": line_matrices.condition,
    "histories": line_gmres.histories,
    "steps": line_gmres.steps,
    "coefficients": line_solutions.coefficients,
    "decay": line_solutions.decay,
    "sizes": wedge.sizes,
    "times": wedge.times,
    "stationary": wedge.stationary,
    "moments": wedge.moments,
    "convergence": wedge.convergence,
}


def print_claims(claims: Iterable[Claim]) -> None:
    header = ["quantity", "paper", "computed", "accepted", "verdict"]
    print_table("Stated and computed", [header, *(claim.row() for claim in claims)])


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.paper", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build/paper"), help="the output folder")
    parser.add_argument("experiments", nargs="*", help=f"some of: {' '.join(EXPERIMENTS)}")
    arguments = parser.parse_args()
    names = arguments.experiments or list(EXPERIMENTS)
    if unknown := [name for name in names if name not in EXPERIMENTS]:
        parser.error(f"there is no experiment {unknown[0]}; choose from {', '.join(EXPERIMENTS)}")

    warnings.filterwarnings("ignore", "the top degree")  # the degrees are the paper's
    gallery = Gallery(arguments.out)
    table_path = arguments.out / "table.md"
    claims: list[Claim] = []
    start = time.monotonic()
    for number, name in enumerate(names, start=1):
        progress(f"[{number}/{len(names)}] {name}, at {time.monotonic() - start:.0f} s")
        claims += EXPERIMENTS[name](gallery)
        with table_path.open("w", encoding="utf-8") as table, redirect_stdout(table):
            print_claims(claims)

    print_claims(claims)
    matches = sum(claim.holds for claim in claims)
    seconds = time.monotonic() - start
    print(f"{matches} of {len(claims)} match, after {seconds:.0f} s. See {arguments.out}.")
    return 0 if matches == len(claims) else 1


if __name__ == "__main__":
    sys.exit(main())
