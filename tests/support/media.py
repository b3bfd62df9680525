"""Small seeded random media, and their matrices in dense form."""

import tempfile
from pathlib import Path

import numpy as np
import scipy.io

import kronwave

FACES = ("x_min", "x_max", "y_min", "y_max", "z_min", "z_max")
BOUNDED_LAWS = ("uniform", {"beta": (2, 5)}, {"samples": (-1, -0.4, 0.1, 0.3, 0.9)})


def random_problem(seed, boundary=None, theta=0.2):
    """In 1, 2 or 3 dimensions, with two overlapping modes that leave k positive."""
    rng = np.random.default_rng(seed)
    dimension = 1 + seed % 3
    cells = rng.integers(*[(12, 30), (4, 8), (2, 4)][dimension - 1], dimension)
    shape = tuple(cells[::-1] + 1)
    k = rng.uniform(2, 9, shape)
    kinds = rng.choice(["absorbing", "dirichlet", "neumann"], 2 * dimension).tolist()
    return kronwave.Problem(
        wavenumber=k,
        size=rng.uniform(0.7, 1.5, dimension),
        boundary=boundary or dict(zip(FACES, kinds, strict=False)),
        random=[
            {"mode": theta * k * rng.uniform(-1, 1, shape), "law": BOUNDED_LAWS[law]}
            for law in rng.integers(len(BOUNDED_LAWS), size=2)
        ],
        sources=[{"field": rng.normal(size=shape) + 1j * rng.normal(size=shape)}],
    )


def dense(problem, matrix, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "matrix.mtx")
        kronwave.export(problem, path, matrix=matrix, **options)
        read = scipy.io.mmread(path)
    return read.ravel() if matrix == "b" else read.toarray()
