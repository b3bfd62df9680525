"""The Galerkin matrix and its preconditioners: analysed, or written to a file."""

from typing import Any

import numpy as np

from ._calls import Handle, Task, compute
from ._convert import StrPath, read_report, text
from ._library import IsCancelled, files, lib
from ._problem import Problem
from ._solver import Option, create_solver, load_problem, warn


def analyze(
    problem: Problem | StrPath,
    *,
    spectrum: bool = False,
    condition: bool = False,
    bounds: bool = False,
    **options: Option,
) -> dict[str, Any]:
    """The sizes and topics of `kronwave analyze --json`, with each spectrum as a complex array.

    To choose no topic is to choose all three. The other arguments are those of solve.

    Raises ValueError if the system is too large for a topic.
    """
    solver, plan = create_solver(*load_problem(problem, options))
    warn(plan["warnings"])
    wanted = {b"spectrum": spectrum, b"bounds": bounds, b"condition": condition}
    report = Handle(None, needs=solver)
    for topic in [topic for topic in wanted if wanted[topic]] or wanted:
        compute(lib.kw_solver_analyze, solver, topic, report.out)
    analysis = read_report(report._as_parameter_.value or 0)
    for name, parts in analysis.get("spectrum", {}).items():
        analysis["spectrum"][name] = np.array(parts["re"]) + 1j * np.array(parts["im"])
    return analysis


def export(
    problem: Problem | StrPath, path: StrPath, *, matrix: str = "A", **options: Option
) -> None:
    """Writes "A", "M", "A0", "M0" or the right-hand side "b" in Matrix Market format.

    The file appears whole or not at all. The other arguments are those of solve.
    """
    solver, plan = create_solver(*load_problem(problem, options))
    warn(plan["warnings"])
    task = Task()
    is_cancelled = IsCancelled(lambda: task.cancelled)
    task.run(files.files_export_matrix, text(path), solver, text(matrix), is_cancelled)
