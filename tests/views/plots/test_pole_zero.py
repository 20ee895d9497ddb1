import numpy as np
import pytest

from lowrank_gui.core.results.bands import Region
from lowrank_gui.presenters.curves import RootSet
from lowrank_gui.views.plots.marks import Area, Text
from lowrank_gui.views.plots.pole_zero import PoleZeroPlot
from tests.support.plots import click_at, hover, is_painted_at, shown


@pytest.fixture
def plot(qtbot):
    return shown(qtbot, PoleZeroPlot("W1"))


def draw(plot, poles=(), zeros=(), **fields):
    plot.draw_roots([RootSet("<i>a</i>", np.array(poles, complex), np.array(zeros, complex), **fields)])


def places(plot, name):
    return [
        complex(x, y) for mark in plot.marks if mark.name == name for x, y in zip(mark.x, mark.y, strict=True)
    ]


def texts(plot):
    return [mark.text for mark in plot.marks if isinstance(mark, Text)]


def test_outside_marginal_cancelled_and_multiple_roots_are_marked(plot):
    draw(plot, [0.2, 0.2 + 1e-8, -1, 0.6], [-2, 0.6])
    assert places(plot, "outside") == [-2]
    assert places(plot, "on the circle") == [-1]
    assert places(plot, "cancelled") == [0.6]
    assert texts(plot) == ["×2"]
    assert is_painted_at(plot, 0.2, 0, 0)


def test_a_pole_and_a_zero_of_a_matrix_do_not_cancel(plot):
    draw(plot, [0.6], [0.6], scalar=False)
    assert places(plot, "cancelled") == []


def test_the_unit_circle_is_round(plot):
    draw(plot, [0.2], [-2])
    centre = plot.pixel_of(0, 0)
    assert plot.pixel_of(1, 0).x() - centre.x() == pytest.approx(
        centre.y() - plot.pixel_of(0, 1).y(), rel=0.01
    )


def test_far_roots_and_delays_are_named_and_keep_the_scale(plot):
    draw(plot, [0.2], [-50, 1e9], delays=2)
    (left, right), _ = plot.box.viewRange()
    assert right - left < 5
    assert all(left < place.real < right for place in places(plot, "outside"))
    assert texts(plot) == ["off scale: |z| = 50", "off scale: |z| = 10⁹", "delay of 2: zeros at ∞"]


@pytest.mark.parametrize("far", [-1.2 + 3j, 5j, -40, 6 + 6j])
def test_a_far_root_is_drawn_well_clear_of_the_circle(plot, far):
    draw(plot, [0.2], [far, np.conj(far)])
    assert min(abs(place) for place in places(plot, "outside")) > 1.6


def test_a_zero_whose_region_meets_the_circle_is_undecided(plot):
    draw(plot, zeros=[1.05], regions=(Region("zero", 1.05, (0.1, 0.0), 0.0),))
    assert places(plot, "undecided") == [1.05]
    assert places(plot, "outside") == []
    (area,) = (mark for mark in plot.marks if isinstance(mark, Area))
    assert (np.nanmin(area.x), np.nanmax(area.x)) == pytest.approx((0.95, 1.15))


def test_a_click_gives_the_root_under_it_even_at_the_edge(plot):
    draw(plot, [0.3 + 0.4j, 0.3 - 0.4j], [-50])
    clicked = []
    plot.root_clicked.connect(clicked.append)
    for x, y in ((0.3, -0.4), (places(plot, "outside")[0].real, 0), (-0.5, 0.5)):
        click_at(plot, x, y)
    assert [root and (root.kind, root.value) for root in clicked] == [
        ("pole", 0.3 - 0.4j),
        ("zero", -50),
        None,
    ]


def test_the_tooltip_keeps_a_name_as_text(plot):
    draw(plot, [0.5])
    hover(plot, 0.5, 0)
    assert "&lt;i&gt;a&lt;/i&gt;: pole at z = 0.5" in plot.toolTip()
