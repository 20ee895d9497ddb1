import numpy as np
import pytest

from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.presenters.curves import BodeCurve
from lowrank_gui.views.plots.bode import BodePlot
from lowrank_gui.views.plots.cursor import Cursor
from lowrank_gui.views.plots.export import plotted_table
from lowrank_gui.views.plots.marks import Guide
from tests.support.plots import hover, is_painted_at, shown, zoom_in
from tests.support.window import process_events

OMEGA = np.geomspace(0.01, np.pi, 300)
DT = 0.01


def response(omega):
    return (np.exp(1j * omega) + 2) / (np.exp(1j * omega) - 0.2)


GAIN, PHASE = 20 * np.log10(abs(response(1.0))), np.degrees(np.angle(response(1.0)))


@pytest.fixture
def selection():
    return SelectionController()


@pytest.fixture
def bode(qtbot, selection):
    bode = shown(qtbot, BodePlot("W1", selection))
    bode.draw([BodeCurve.of("current", OMEGA, response(OMEGA))], DT)
    process_events()
    return bode


@pytest.mark.parametrize("log", [True, False])
@pytest.mark.parametrize(("unit", "x"), [("Hz", 1 / (2 * np.pi * DT)), ("rad/s", 1 / DT), ("rad/sample", 1)])
def test_curves_axis_marker_and_cursor_move_together(bode, selection, unit, x, log):
    bode.mark_frequency(1.0)
    hover(bode.magnitude, 1.0, 5.0)
    selection.set_unit(unit)
    selection.set_log_frequency(log)
    process_events()
    assert bode.phase.x_axis.text == f"Frequency ({unit})"
    for plot, value in ((bode.magnitude, GAIN), (bode.phase, PHASE)):
        assert is_painted_at(plot, x, value, 0, reach=3)
        assert [mark.x for mark in plot.marks if isinstance(mark, Guide)] == [pytest.approx(x)]
        assert plot.findChild(Cursor).line_position() == pytest.approx(plot.pixel_of(x, 0).x(), abs=2)
    assert float(bode.readout()[0].removesuffix(unit)) == pytest.approx(x, rel=0.02)


def test_the_cursor_reads_magnitude_and_phase(bode):
    hover(bode.phase, 1.0, -90.0)
    _, magnitude, _, phase = (line.replace("−", "-") for line in bode.readout())
    assert float(magnitude.removesuffix(" dB  current")) == pytest.approx(GAIN, abs=0.15)
    assert float(phase.removesuffix("°  current")) == pytest.approx(PHASE, abs=1)


def test_zooming_one_plot_moves_the_other(bode):
    whole = bode.phase.box.viewRange()[0]
    zoom_in(bode.magnitude)
    assert bode.phase.box.viewRange()[0] == pytest.approx(bode.magnitude.box.viewRange()[0])
    assert bode.phase.box.viewRange()[0] != pytest.approx(whole)


def test_a_pole_on_the_circle_leaves_a_finite_plot_of_the_usual_scale(bode):
    values = 1 / (np.exp(1j * OMEGA) + 1)
    values[-1] = np.inf
    bode.draw([BodeCurve.of("marginal", OMEGA, values)])
    assert np.isfinite(bode.curves[0].magnitude).all()
    assert np.isfinite(bode.curves[0].phase).all()
    assert np.ptp(bode.magnitude.box.viewRange()[1]) < 100


def test_a_curve_with_another_sample_time_is_put_at_its_own_frequencies(bode, selection):
    selection.set_unit("Hz")
    bode.draw([BodeCurve.of("decimated", OMEGA, response(OMEGA), dt=2 * DT)], DT)
    assert bode.magnitude.marks[-1].x[-1] == pytest.approx(25)


def test_the_exported_table_has_one_frequency_column(bode):
    header = plotted_table(bode).header
    assert header == ["Frequency (rad/sample)", "current: Magnitude (dB)", "current: Phase (°)"]
