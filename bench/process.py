"""Running programs in turns, and measuring their time and peak memory."""

import json
import math
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]

# In one turn, a job runs until it has used either of these.
TURN_SECONDS = 3.0
TURN_RUNS = 5


class RunFailed(Exception):
    pass


def measure(command: Sequence[str], threads: int) -> dict[str, Any]:
    """The JSON that `command` prints, with process.seconds and process.peak_mib added."""
    count = str(threads)
    environment = os.environ | {"OMP_NUM_THREADS": count, "OPENBLAS_NUM_THREADS": count}
    # A child's ru_maxrss starts at its parent's size, so the small GNU time is the parent.
    with tempfile.NamedTemporaryFile("r") as peak_kib:
        wrapped = ["time", "--format=%M", f"--output={peak_kib.name}", *command]
        start = time.perf_counter()
        process = subprocess.run(wrapped, cwd=ROOT, env=environment, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if process.returncode != 0:
            raise RunFailed(f"exit status {process.returncode}: {process.stderr.strip()}")
        usage = {"seconds": seconds, "peak_mib": int(peak_kib.read()) / 1024}
    return {**json.loads(process.stdout), "process": usage}


@dataclass
class Job:
    """A command that prints a JSON summary, and the summaries of its runs."""

    command: Sequence[str]
    threads: int = 2
    runs: list[dict[str, Any]] = field(default_factory=list)
    failed: bool = False

    def run(self) -> float:
        """Runs once and returns the seconds. A failure spoils this job's figures, and no others."""
        if self.failed:
            return math.inf
        print(f"  {shlex.join(self.command)}: ", end="", file=sys.stderr, flush=True)
        try:
            self.runs.append(measure(self.command, self.threads))
        except RunFailed as failure:
            print(failure, file=sys.stderr)
            self.failed = True
            return math.inf
        usage = self.runs[-1]["process"]
        print(f"{usage['seconds']:.2f} s, {usage['peak_mib']:.0f} MiB", file=sys.stderr)
        return float(usage["seconds"])

    def values(self, key: str) -> list[float]:
        """Each run's value for a key such as "seconds.solve"; one NaN if a run failed."""
        if self.failed:
            return [math.nan]
        found: list[Any] = self.runs
        for part in key.split("."):
            found = [value[part] for value in found]
        return found

    def median(self, key: str) -> float:
        return statistics.median(self.values(key))

    @property
    def seconds(self) -> float:
        return self.median("process.seconds")

    @property
    def peak_mib(self) -> float:
        return max(self.values("process.peak_mib"))


def _take_turn(jobs: Sequence[Job]) -> None:
    spent = [0.0] * len(jobs)
    for _ in range(TURN_RUNS):
        for i, job in enumerate(jobs):
            if spent[i] < TURN_SECONDS:
                spent[i] += job.run()


def run_in_turns(jobs: Sequence[Job], rounds: int, slow: Sequence[Job] = ()) -> None:
    """Each round runs the `slow` jobs once, between turns of the others, so that drift cancels."""
    for _ in range(rounds):
        _take_turn(jobs)
        for job in slow:
            job.run()
    if slow:
        _take_turn(jobs)
