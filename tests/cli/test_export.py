"""export, read back by SciPy."""

import resource
import signal
import subprocess
import tempfile
import time

import numpy as np
import pytest
import scipy.io
from scipy import sparse

import kronwave
from bench.peers import assembly, problems
from tests.support.media import dense, random_problem

pytestmark = pytest.mark.filterwarnings("ignore:.*wavelength")


def test_matrices_equal_an_independent_assembly(command):
    def exported(name):
        command("export", "wedge", "--cells", 10, "--degree", 2, "--matrix", name, "--out", "a.mtx")
        return scipy.io.mmread(command.folder / "a.mtx")

    grid = assembly.Discretisation(problems.wedge(10, 0.1))
    a, b = assembly.galerkin_system(grid, 2)
    laplacian = sparse.kron(sparse.identity(10), grid.laplacian)
    a0 = sparse.kron(sparse.identity(10), grid.helmholtz(grid.k[0]))
    shifted = {"M": a - 0.5j * (laplacian - a.real), "M0": a0 - 0.5j * (laplacian - a0.real)}
    for name, expected in {"A": a, "A0": a0, **shifted}.items():
        assert abs(exported(name) - expected).max() < 1e-11, name
    assert exported("A").nnz == a.nnz
    assert exported("b").ravel() == pytest.approx(b)


@pytest.mark.parametrize("seed", range(6))
def test_entries_are_those_that_the_operator_applies(seed):
    problem = random_problem(seed)
    operator = kronwave.operator(problem, degree=2)
    applied = operator @ np.eye(operator.shape[0])
    assert abs(dense(problem, "A", degree=2) - applied).max() < 1e-13 * abs(applied).max()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--matrix B --out a.mtx", "A, M, A0, M0 or b"),
        ("--matrix A", "--out"),
        ("--out missing/a.mtx", "cannot write"),
    ],
)
def test_refusals(command, words, cause):
    assert cause in command.refusal("export", "line", *words.split())
    assert not list(command.folder.iterdir())


def files_in(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_failed_write_leaves_the_earlier_file(command):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    (command.folder / "a.mtx").write_text("earlier")
    done = command("export", "line", "--out", "a.mtx", status=1, preexec_fn=limit_file_size)
    assert "cannot write a.mtx" in done.stderr
    assert files_in(command.folder) == {"a.mtx": "earlier"}


def test_an_interruption_leaves_no_file(command):
    line = command.line("export", "wedge", "--out", "a.mtx")
    with subprocess.Popen(line, cwd=command.folder) as process:
        while process.poll() is None and not list(command.folder.iterdir()):
            time.sleep(0.01)
        process.terminate()
    assert process.returncode == -signal.SIGTERM
    assert files_in(command.folder) == {}


@pytest.mark.parametrize("opener", [tempfile.TemporaryFile, tempfile.NamedTemporaryFile])
def test_the_standard_output_may_be_a_file(command, opener):
    link = command.folder / "stdout"  # like /dev/stdout, which a faulty run as root would replace
    link.symlink_to("/proc/self/fd/1")
    with opener(buffering=0) as log:
        log.write(b"earlier\n")
        subprocess.run(command.line("export", "line", "--out", link), stdout=log, check=True)
        log.seek(0)
        assert log.read().startswith(b"earlier\n%%MatrixMarket") and link.is_symlink()
