import subprocess

import pytest


@pytest.fixture
def bench(command):
    """Runs kronwave-bench in the test's own folder."""
    program = command.path.with_name("kronwave-bench")

    def run(*words):
        line = [program, *words]
        return subprocess.run(line, cwd=command.folder, capture_output=True, text=True, timeout=600)

    run.program = program
    return run
