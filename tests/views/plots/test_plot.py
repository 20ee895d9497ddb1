import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.load import load
from lowrank_gui.views.plots.export import image_bytes, image_of, save_image
from lowrank_gui.views.plots.marks import Area, BandMark, Bars, Guide, Line, Points, Text
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.plots.scales import linear_ticks, log_ticks
from lowrank_gui.views.theme import theme
from tests.support.plots import choose_from_context_menu, is_painted_at, painted_in, pixels, shown, zoom_in
from tests.support.window import process_events, wait_until

X = np.linspace(1, 100, 200)
NAME = "=<b>a & b</b>"


@pytest.fixture
def plot(qtbot):
    plot = shown(qtbot, Plot("Title", "Time (s)", "Level (V)"))
    plot.draw([Line(X, X**2, name=NAME, colour=1, width=3)])
    process_events()
    yield plot
    theme().set_dark(False)


def rendered_svg(content):
    renderer = QSvgRenderer(content)
    assert renderer.isValid()
    image = QImage(renderer.viewBox().size(), QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.black)
    with QPainter(image) as painter:
        renderer.render(painter)
    return image


@pytest.mark.parametrize("log", [(False, False), (True, False), (True, True)])
def test_a_curve_is_painted_where_its_values_are(plot, log):
    plot.set_log(*log)
    assert is_painted_at(plot, 30, 900, 1)
    assert not is_painted_at(plot, 30, 4000, 1)
    assert plot.value_at(plot.pixel_of(30, 900)) == pytest.approx((30, 900), rel=0.02)


def test_quick_strokes_are_as_thick_as_true_ones(plot):
    def ink(image):
        return (255 - pixels(image)[60:-60, 100:-30, 2]).sum()

    plot.set_grid(False)
    assert ink(plot.grab().toImage()) == pytest.approx(ink(image_of(plot, 1)), rel=0.15)


def test_nan_breaks_a_curve(plot):
    plot.draw([Line(X, np.where(abs(X - 50) < 10, np.nan, X), colour=1)])
    assert is_painted_at(plot, 20, 20, 1)
    assert not is_painted_at(plot, 50, 50, 1)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("values", [[], [0.0], [np.nan] * 2, [-1, np.inf, 1e200], [1e-300, 1e-300]])
def test_every_mark_bears_degenerate_values(plot, values, log):
    y = np.array(values, float)
    x = np.arange(len(y))
    plot.set_log(log, log)
    series = [kind(x, y) for kind in (Line, Points, Bars, Area)]
    plot.draw([*series, BandMark(x, -y, y), Guide(y=np.nan), Text(np.nan, 0, "x")])
    assert not plot.grab().isNull()
    assert np.isfinite(plot.box.viewRange()).all()


def test_a_zoom_outlasts_new_data_until_a_double_click(plot):
    plot.set_view((0, 100), (0, 1e4))
    zoom_in(plot)
    zoomed = plot.box.viewRange()
    plot.set_view((0, 200), (0, 1e4))
    assert plot.box.viewRange() == zoomed
    QTest.mouseDClick(plot.viewport(), Qt.MouseButton.LeftButton)
    assert plot.box.viewRange()[0] == [0, 200]


def test_a_closed_plot_still_follows_the_theme(plot):
    plot.close()
    theme().set_dark(True)
    plot.show()
    assert is_painted_at(plot, 30, 900, 1)


def test_a_stale_plot_is_dimmed(plot):
    plot.set_stale(True)
    assert not is_painted_at(plot, 30, 900, 1)


def test_pictures_are_on_white_in_light_colours_from_the_dark_theme(plot):
    theme().set_dark(True)
    assert pixels(plot.grab().toImage())[2, 2].max() < 60
    png, svg = QImage.fromData(image_bytes(plot, ".png")), rendered_svg(image_bytes(plot, ".svg"))
    assert theme().dark
    theme().set_dark(False)
    at = plot.pixel_of(30, 900).toPoint()
    for image in (png.scaled(plot.size()), svg):
        assert (pixels(image)[2, 2] == 255).all()
        assert painted_in(image, 1)[at.y() - 2 : at.y() + 3, at.x()].any()
    assert png.width() == 4 * plot.width()


def test_an_svg_keeps_names_as_text_and_curves_inside_the_frame(plot):
    plot.set_view((20, 60), (1000, 2000))
    content = image_bytes(plot, ".svg")
    assert b"=&lt;b&gt;a &amp; b&lt;/b&gt;" in content
    assert b"<image" not in content
    assert b"clip-path" in content


def test_a_pdf_is_one_page_of_vectors_the_size_of_the_plot(plot):
    content = image_bytes(plot, ".pdf")
    assert content.startswith(b"%PDF")
    assert b"/MediaBox [0 0 480.000000 360.000000]" in content
    assert b"/Subtype /Image" not in content
    assert b"/FontFile" in content


def test_a_failed_save_names_its_cause(plot, tmp_path):
    with pytest.raises(LowRankError, match="folder does not exist"):
        save_image(plot, tmp_path / "absent" / "a.png")
    with pytest.raises(LowRankError, match=r"\.png, \.svg or \.pdf"):
        save_image(plot, tmp_path / "a.doc")


def test_the_context_menu_copies_the_data_with_names_kept_as_text(plot):
    choose_from_context_menu(plot, "Copy data")
    header, *rows = csv.reader(QApplication.clipboard().text().splitlines(), delimiter="\t")
    assert header == ["Time (s)", f"'{NAME}: Level (V)"]
    assert np.array_equal(np.array(rows, float), np.column_stack([X, X**2]))


def test_data_saved_from_the_context_menu_read_back(plot, tmp_path):
    choose_from_context_menu(plot, "Save data")
    dialog = plot.findChild(QFileDialog)
    dialog.setDirectory(str(tmp_path))
    dialog.accept()
    wait_until(lambda: any(tmp_path.glob("*.csv")))
    assert np.array_equal(load(tmp_path / "Title.csv").values[:, -1], X**2)


@settings(derandomize=True, deadline=None)
@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e6), st.integers(2, 20))
def test_ticks_are_few_in_range_and_told_apart(low, width, most):
    for ticks, (start, stop) in (
        (linear_ticks(low, low + width, most), (low, low + width)),
        (log_ticks(low / 1e5, (low + width) / 1e5 + 0.01, most), (low / 1e5, (low + width) / 1e5 + 0.01)),
    ):
        labels = [text for _, text in ticks if text]
        assert len(set(labels)) == len(labels) <= most + 2
        assert all(start - 1e-6 * width <= at <= stop + 1e-6 * width for at, _ in ticks)


def test_kept_axes_and_legends_look_as_if_drawn_afresh_after_any_change(qtbot):
    def darkness(plot):
        process_events()
        image = plot.grab().toImage().convertToFormat(QImage.Format.Format_Grayscale8)
        return np.array(image.constBits(), float).reshape(image.height(), -1)[:, : image.width()]

    plot = Plot("Title", "Time (s)", "Level")
    qtbot.addWidget(plot)
    plot.show()
    x = np.arange(5.0)
    changes = [
        lambda: plot.draw([Line(x, x, name="one")]),
        lambda: plot.draw([Line(x, 1000 * x, name="another")]),
        lambda: theme().set_scale(1.7),
        lambda: plot.resize(300, 160),
        lambda: plot.set_labels(y="Height"),
        lambda: theme().set_dark(True),
    ]
    try:
        for change in changes:
            change()
            darkness(plot)
            kept = darkness(plot)
            plot._keep_margins(False)
            afresh = darkness(plot)
            plot._keep_margins(True)
            assert np.abs(kept - afresh).max() < 100
    finally:
        theme().set_scale(1.0)
        theme().set_dark(False)
