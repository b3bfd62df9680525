"""The figures show the right fields on the right axes."""

import os
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import kronwave

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def _no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def panels(figure):
    figure.canvas.draw()
    return {
        panel.get_title().partition(": ")[2] or panel.get_title(): panel for panel in figure.axes
    }


def solve_box(cells, random):
    size = (4, 3, 2)[: len(cells)]
    sources = [{"at": np.ones(len(cells))}]
    problem = kronwave.Problem(wavenumber=1, cells=cells, size=size, random=random, sources=sources)
    return kronwave.solve(problem, degree=2)


def test_a_line_is_drawn_against_x():
    result = solve_box([20], [{"name": "_cost in $^$", "relative": 0.01}])
    drawn = panels(result.plot())
    x, mean = drawn["Mean ± standard deviation"].lines[1].get_data()
    assert x[-1] == 4 and np.array_equal(mean, result.mean.imag)
    assert list(drawn["Coefficient decay"].lines[0].get_ydata()) == result.summary["degree_max"]


def test_maps_show_the_variables_that_matter_most():
    result = solve_box([12, 8], [{"name": f"v{i}", "relative": 1e-3 * i} for i in range(1, 9)])
    drawn = panels(result.plot(depth=True))
    assert [name for name in drawn if name in result.variables] == result.variables[2:]
    assert np.array_equal(drawn["v8"].images[0].get_array(), result.sobol().total[7])
    assert (drawn["v8"].get_xlim(), drawn["v8"].get_ylim()) == ((0, 4), (3, 0))
    assert drawn["v8"].images[0].colorbar


@pytest.mark.parametrize("cells", [[12, 8], [8, 6, 4]])
def test_labels_fit_into_the_figure(cells):
    figure = solve_box(cells, [{"relative": 1e-3}] * 6).plot(
        plane={"y": 1} if len(cells) == 3 else None
    )
    for panel in figure.axes[:2]:
        panel.images[0].set_clim(-0.2, 0.2)  # ticks such as -0.15
    figure.canvas.draw()
    (title,) = figure.texts
    for box in (panel.get_tightbbox() for panel in figure.axes):
        assert box.x0 >= 0 and box.x1 <= figure.bbox.x1 and box.y0 >= 0
        assert box.y1 <= title.get_window_extent().y0


def test_a_box_is_cut_at_a_plane():
    result = solve_box([8, 6, 4], [])
    assert np.array_equal(
        panels(result.plot())["Mean of Re u"].images[0].get_array(), result.mean.real[2]
    )
    panel = panels(result.plot(plane={"x": 1.1}))["Mean of Im u"]
    assert np.array_equal(panel.images[0].get_array(), result.mean.imag[:, :, 2])
    assert (panel.get_xlabel(), panel.get_ylabel(), panel.get_xlim()) == ("y", "z", (0, 3))
    with pytest.raises(ValueError, match="outside"):
        result.plot(plane={"z": 2.5})


def test_the_module_plots_a_result_folder(tmp_path):
    def plot(*arguments):
        command = [sys.executable, "-m", "kronwave", "plot", *arguments]
        environment = os.environ | {"PYTHONPATH": os.path.dirname(kronwave.__path__[0])}
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    solve_box([8, 6, 4], [{"relative": 0.01}]).save(tmp_path)
    assert plot(tmp_path, "--plane", "y=1").returncode == 0
    assert plt.imread(tmp_path / "plot.png").std() > 0.1
    refused = plot(tmp_path / "absent")
    assert refused.returncode == 2
    assert "absent" in refused.stderr and refused.stderr.count("\n") == 1
