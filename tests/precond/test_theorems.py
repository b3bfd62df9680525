"""The paper's theorems, on seeded random media."""

import numpy as np
import pytest

import kronwave
from tests.support.media import dense, random_problem

pytestmark = [
    pytest.mark.filterwarnings("ignore:.*wavelength"),
    pytest.mark.parametrize("seed", range(9)),
]


def test_a_is_complex_symmetric(seed):
    operator = kronwave.operator(random_problem(seed, "absorbing"), degree=2)
    a = operator @ np.eye(operator.shape[0])
    assert abs(a - a.T).max() < 1e-13 * abs(a).max()
    assert abs(a.imag).max() > 1


@pytest.mark.parametrize("boundary", [None, "absorbing", "dirichlet"])
def test_k_is_definite_and_b_and_l_are_semidefinite(seed, boundary):
    """A = L − iB − K, and M = A − iK for a shift of 1."""
    a, m = (dense(random_problem(seed, boundary), name, degree=2, beta=1) for name in "AM")
    mass = (a - m).imag
    k, b, laplacian = (np.linalg.eigvalsh(part) for part in (mass, -a.imag, a.real + mass))
    rounding = 1e-12 * abs(a).max()
    assert k[0] > 1e-3
    assert b[0] > -rounding
    assert laplacian[0] > (1e-3 if boundary == "dirichlet" else -rounding)
    assert boundary != "dirichlet" or not a.imag.any()


def shifted_spectrum(seed, boundary, beta):
    found = kronwave.analyze(random_problem(seed, boundary), spectrum=True, degree=1, beta=beta)
    return found["spectrum"]["AMinv"]


def test_spectrum_lies_in_the_disk_and_outside_the_small_one(seed):
    beta = 0.2 + seed / 8
    z = shifted_spectrum(seed, "absorbing", beta)
    assert abs(z - 0.5).max() < 0.5 + 1e-10
    assert abs(z - 0.5).min() < 0.49
    assert abs(z - 1 + 0.5j * beta).min() > beta / 2 - 1e-10


def test_spectrum_lies_on_the_circle_for_dirichlet_faces(seed):
    z = shifted_spectrum(seed, "dirichlet", 0.5)
    assert abs(z - 0.5) == pytest.approx(0.5, abs=1e-10)


def test_frobenius_bound_holds_and_is_of_first_order(seed):
    found = [
        kronwave.analyze(random_problem(seed, theta=theta), bounds=True, degree=2)["bounds"]
        for theta in (0.3, 1e-4, 1e-5)
    ]
    wide, small, smaller = (bounds["frobenius"] for bounds in found)
    assert all(0 < sides["norm"] <= sides["bound"] for sides in (wide, small, smaller))
    for side in ("norm", "bound"):
        assert small[side] / smaller[side] == pytest.approx(10, rel=0.02)
