"""Draws a folder of kronwave-bench records over time, with a panel for each case."""

import argparse
import json
import math
import sys
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

MILLISECONDS = {"ns": 1e-6, "us": 1e-3, "ms": 1.0, "s": 1e3}
COLUMNS = 4
MAX_LABELS = 10


@dataclass
class Record:
    date: datetime
    commit: str
    milliseconds: dict[str, list[float]]


def read_record(path: Path) -> Record:
    document = json.loads(path.read_text(encoding="utf-8"))
    if document["format"] != 1:
        raise ValueError(f"unknown format {document['format']}")
    times = defaultdict(list)
    for sample in document["benchmarks"]:
        if sample.get("run_type") != "aggregate" and not sample.get("error_occurred"):
            times[sample["name"]].append(sample["real_time"] * MILLISECONDS[sample["time_unit"]])
    context = document["context"]
    return Record(datetime.fromisoformat(context["date"]).astimezone(), context["commit"], times)


def read_folder(folder: Path) -> list[Record]:
    records = []
    for path in sorted(folder.glob("*.json")):
        try:
            records.append(read_record(path))
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            print(f"skipping {path}, which is no sound record: {error!r}", file=sys.stderr)
    return sorted(records, key=lambda record: record.date)


def draw_case(axes: Axes, name: str, records: list[Record]) -> None:
    having = [i for i, record in enumerate(records) if name in record.milliseconds]
    quartiles = [np.percentile(records[i].milliseconds[name], [25, 50, 75]) for i in having]
    low, median, high = np.transpose(quartiles)
    axes.errorbar(having, median, (median - low, high - median), fmt="o-", markersize=3)
    axes.set_title(name, fontsize=9, parse_math=False)
    axes.set(xlim=(-0.5, len(records) - 0.5), ylim=(0, 1.15 * high.max()))
    ticks = range(0, len(records), math.ceil(len(records) / MAX_LABELS))
    labels = [f"{records[i].date:%Y-%m-%d %H:%M}\n{records[i].commit[:7]}" for i in ticks]
    axes.set_xticks(ticks, labels, rotation=90, fontsize=7, parse_math=False)
    axes.grid(alpha=0.3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, required=True, help="a .png, .svg or .pdf file")
    arguments = parser.parse_args()
    records = read_folder(arguments.folder)
    names = list(dict.fromkeys(name for record in records for name in record.milliseconds))
    if not names:
        parser.error(f"{arguments.folder} holds no records")

    columns, rows = min(COLUMNS, len(names)), math.ceil(len(names) / COLUMNS)
    figure = Figure(figsize=(4 * columns, 3 * rows), layout="constrained")
    for place, name in enumerate(names, start=1):
        draw_case(figure.add_subplot(rows, columns, place), name, records)
    figure.supylabel("ms: median and quartiles")
    figure.savefig(arguments.out)
    print(f"drew {len(records)} records in {arguments.out}")


if __name__ == "__main__":
    main()
