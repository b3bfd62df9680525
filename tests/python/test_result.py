"""Statistics, array lifetimes and result folders."""

import gc
import json
from pathlib import Path

import chaospy
import numpy as np
import pytest

import kronwave

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:numpoly")


@pytest.fixture(scope="module")
def result():
    x, y = np.meshgrid(np.linspace(0, 2, 25), np.linspace(0, 1, 13))
    random = [
        {"name": "left", "relative": 0.15, "region": {"x": (0, 1)}},
        {"name": "tilt", "mode": 0.2 * y, "law": "normal"},
        {"name": "bump", "mode": 0.5 * np.sin(x), "law": {"beta": (2, 5)}},
    ]
    problem = kronwave.Problem(
        wavenumber=4 + y,
        size=(2, 1),
        random=random,
        sources=[{"at": (0.5, 0.5)}],
        receivers=[(1.5, 0.25), (0.25, 1)],
    )
    return kronwave.solve(problem, degree=3)


def test_chaospy_gets_the_same_statistics(result):
    laws = [chaospy.Uniform(-1, 1), chaospy.Normal(), chaospy.Beta(2, 5, lower=-1, upper=1)]
    joint, xi = chaospy.J(*laws), chaospy.variable(3)
    factors = [
        chaospy.generate_expansion(3, law, normed=True)(variable)
        for law, variable in zip(laws, xi, strict=True)
    ]
    basis = chaospy.polynomial(
        [factors[0][a] * factors[1][b] * factors[2][c] for a, b, c in result.indices]
    )
    node = (3, 18)
    coefficients = result.coefficients[:, 3, 18]
    parts = chaospy.polynomial(
        [chaospy.sum(basis * part) for part in (coefficients.real, coefficients.imag)]
    )
    variances = chaospy.Var(parts, joint)
    assert [result.variance_re[node], result.variance_im[node]] == pytest.approx(variances)
    shares = variances / variances.sum()
    first, total = result.sobol()
    assert first[:, 3, 18] == pytest.approx(chaospy.Sens_m(parts, joint) @ shares)
    assert total[:, 3, 18] == pytest.approx(chaospy.Sens_t(parts, joint) @ shares)
    assert result.evaluate([0.3, -1, 0.5])[node] == pytest.approx(parts(0.3, -1.0, 0.5) @ [1, 1j])


def test_points_have_the_statistics_of_their_nodes(result):
    receivers, nodes = result.at(), ([3, 12], [18, 3])
    assert receivers.mean == pytest.approx(result.mean[nodes])
    assert receivers.sobol().total == pytest.approx(result.sobol().total[:, [3, 12], [18, 3]])
    assert result.at((1.5, 0.25)).variance_re == pytest.approx([result.variance_re[3, 18]])
    upper_quartile = receivers.quantiles(0.75, samples=4000)
    shares = receivers.exceedance(upper_quartile, samples=4000, seed=1)
    assert np.diag(shares) == pytest.approx([0.25, 0.25], abs=0.04)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda result: result.evaluate([0, 0]), "xi has shape"),
        (lambda result: result.at([0.5, 0.5, 0.5]), "points has shape"),
        (lambda result: result.at([(5, 0)]), "outside"),
        (lambda result: result.at().save("nowhere"), "not on a grid"),
        (lambda result: result.quantiles(1.5), "1.5"),
        (lambda result: result.quantiles(0.5, seed=-1), "seed"),
    ],
)
def test_misuse_is_refused(result, misuse, message):
    with pytest.raises(ValueError, match=message):
        misuse(result)


def test_a_saved_result_is_the_same(result, tmp_path):
    result.save(tmp_path / "first")
    kronwave.load(tmp_path / "first").save(tmp_path / "second")
    loaded = kronwave.load(str(tmp_path / "second"))
    assert np.array_equal(np.load(tmp_path / "second/coefficients.npy"), result.coefficients)
    assert np.array_equal(loaded.coefficients, result.coefficients)
    assert np.array_equal(loaded.at().evaluate([0, 1, 0]), result.at().evaluate([0, 1, 0]))
    assert loaded.variables == ["left", "tilt", "bump"]
    assert loaded.summary == result.summary
    assert [axis[-1] for axis in loaded.coordinates] == [2, 1]
    with pytest.raises(ValueError, match="third"):
        kronwave.load(tmp_path / "third")


def test_a_factored_result_works_from_its_factors(result, tmp_path):
    result.save(tmp_path)
    (tmp_path / "coefficients.npy").unlink()
    chaos, space = np.linalg.qr(result.coefficients.reshape(20, -1))
    np.save(tmp_path / "chaos_factor.npy", chaos)
    np.save(tmp_path / "space_factor.npy", space.reshape(20, 13, 25))
    summary = json.loads((tmp_path / "summary.json").read_text())
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"rank": 20}))

    factored = kronwave.load(tmp_path)
    assert result.chaos_factor is None and result.space_factor is None
    assert np.array_equal(factored.chaos_factor, chaos)
    assert factored.space_factor.shape == (20, 13, 25)
    assert factored.mean == pytest.approx(result.mean)
    assert factored.sobol().first == pytest.approx(result.sobol().first)
    assert factored.at().variance_im == pytest.approx(result.at().variance_im)
    assert "coefficients" not in vars(factored)
    assert factored.coefficients == pytest.approx(result.coefficients)


@pytest.mark.parametrize("name", ["full", "factored"])
def test_a_result_of_format_1_loads(name):
    folder = Path(__file__).parents[1] / "cli/format_1"
    old = kronwave.load(folder / name)
    assert old.variables == ["top", "xi2", "wet", "measured", "rough_1", "rough_2"]
    assert np.array_equal(old.indices, np.load(folder / name / "indices.npy"))
    assert old.coefficients == pytest.approx(np.load(folder / "full/coefficients.npy"), abs=1e-9)


@pytest.mark.parametrize("loaded", [False, True])
def test_arrays_are_views_that_outlive_their_result(loaded, tmp_path):
    result = kronwave.solve("wedge", degree=2, cells=64, k=(10, 5, 7))
    if loaded:
        result.save(tmp_path)
        result = kronwave.load(tmp_path)
    assert not result.coefficients.flags.owndata and not result.coefficients.flags.writeable
    views = [result.coefficients[1:, ::2], result.indices]
    copies = [view.copy() for view in views]
    del result
    gc.collect()
    kronwave.solve("line", theta=0.01).save(tmp_path)
    assert all(np.array_equal(view, copy) for view, copy in zip(views, copies, strict=True))
