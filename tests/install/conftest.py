import os
import re
import subprocess
from pathlib import Path

import pytest


class Checkout:
    """The source tree and its build, and a shell that knows of neither."""

    root = Path(__file__).resolve().parents[2]
    build = Path(os.environ.get("KRONWAVE_BUILD", root / "build")).resolve()

    def run(self, *command, cwd=None, succeeds=True, **variables):
        hidden = ("KRONWAVE_BUILD", "PYTHONPATH", "MAKEFLAGS", "MFLAGS", "LD_LIBRARY_PATH")
        environment = {name: value for name, value in os.environ.items() if name not in hidden}
        environment |= {name: str(value) for name, value in variables.items()}
        done = subprocess.run(
            command,
            cwd=cwd,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert (done.returncode == 0) == succeeds, done.stdout
        return done.stdout

    def make(self, *arguments):
        return self.run(
            "make", f"BUILD={os.path.relpath(self.build, self.root)}", *arguments, cwd=self.root
        )

    def snippets(self, page, language):
        text = (self.root / "docs" / page).read_text(encoding="utf-8")
        found = re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
        assert found
        return found


@pytest.fixture(scope="session")
def checkout():
    return Checkout()
