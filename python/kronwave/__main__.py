"""python -m kronwave plot RESULT"""

import argparse
from pathlib import Path

import matplotlib

from . import load


def _plane(argument: str) -> dict[str, float]:
    axis, _, position = argument.partition("=")
    try:
        return {axis.strip(): float(position)}
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected the likes of z=0.5, not {argument}") from None


def _main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m kronwave", epilog="To solve, use the kronwave command."
    )
    plot = parser.add_subparsers(dest="command", required=True).add_parser(
        "plot", help="draw mean, deviation, Sobol indices, convergence and coefficient decay"
    )
    plot.add_argument("result", type=Path, metavar="RESULT", help="a result folder")
    plot.add_argument("--out", metavar="FILE", help=".png, .pdf or .svg (default: RESULT/plot.png)")
    plot.add_argument("--plane", type=_plane, metavar="z=0.5", help="where to cut a 3D result")
    plot.add_argument("--depth", action="store_true", help="let the vertical axis point down")
    plot.add_argument("--dpi", type=float, default=100, help="pixels per inch (default: 100)")
    arguments = parser.parse_args()

    matplotlib.use("agg")
    out = arguments.out or arguments.result / "plot.png"
    try:
        figure = load(arguments.result).plot(plane=arguments.plane, depth=arguments.depth)
        figure.savefig(out, dpi=arguments.dpi)
    except (ValueError, OSError, RuntimeError, MemoryError) as error:
        parser.exit(2 if isinstance(error, ValueError) else 1, f"kronwave: {error}\n")
    print(f"wrote {out}")


if __name__ == "__main__":
    _main()
