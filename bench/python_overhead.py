"""Times a solve from Python against the same solve from C, in turns, each in a new process.

Python is charged all of kronwave.solve(), with building the problem and freeing the solver. C is
charged only the seconds.total that the command reports. Start-up counts for neither.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
from pathlib import Path

TARGET = 1.05
TIMED_SOLVE = """
import sys, time, kronwave
start = time.perf_counter()
result = kronwave.solve("wedge", degree=sys.argv[1])
print(time.perf_counter() - start, result.summary["seconds"]["total"])
"""


def time_c(degree: int) -> float:
    command = Path(os.environ.get("KRONWAVE_BUILD", "build"), "kronwave")
    output = subprocess.check_output([command, "solve", "wedge", f"--degree={degree}", "--json"])
    return float(json.loads(output)["seconds"]["total"])


def time_python(degree: int) -> tuple[float, float]:
    """The whole call, and the part of it that the solver reports."""
    call, inside = subprocess.check_output([sys.executable, "-c", TIMED_SOLVE, str(degree)]).split()
    return float(call), float(inside)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--degree", type=int, default=8)
    parser.add_argument("--rounds", type=int, default=31)
    arguments = parser.parse_args()

    rounds = [
        (time_c(arguments.degree), *time_python(arguments.degree)) for _ in range(arguments.rounds)
    ]
    low, ratio, high = statistics.quantiles([python / c for c, python, _ in rounds], n=4)
    outside = statistics.median(python - inside for _, python, inside in rounds)
    print(f"wedge at degree {arguments.degree}, medians of {arguments.rounds} rounds")
    print(f"C           {statistics.median(c for c, _, _ in rounds):.4f} s")
    print(f"Python      {statistics.median(python for _, python, _ in rounds):.4f} s", end="")
    print(f", of which {outside:.4f} s outside the solver")
    print(f"Python / C  {ratio:.3f} (quartiles {low:.3f} and {high:.3f}; target {TARGET})")
    return 0 if ratio <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
