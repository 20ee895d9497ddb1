import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtWidgets import QApplication

from lowrank_gui.presenters.formulas import Transfer
from lowrank_gui.views.formula.view import FormulaView
from lowrank_gui.views.plots.export import image_bytes
from tests.support.plots import choose_from_context_menu, painted_in, shown


@pytest.fixture
def view(qtbot):
    return shown(qtbot, FormulaView())


def glyphs(box, x=0.0, y=0.0):
    own = [(box.glyphs.text, x, y)] if box.glyphs else []
    return own + [found for across, down, part in box.parts for found in glyphs(part, x + across, y + down)]


def written(view):
    return "".join(text for text, _, _ in glyphs(view.box(view.width()))).replace(" ", "")


def test_a_fraction_has_its_numerator_above_and_its_exponents_raised(view):
    view.show_transfer("W1", [1, 2], [1, -0.2])
    assert written(view) == "W1(z)=1+2z−11−0.2z−1"
    height = {text: y for text, _, y in reversed(glyphs(view.box(640)))}
    assert height["−1"] < height["2"] < height["W"] < height["0.2"]


def test_the_factored_form_colours_a_zero_outside_the_circle(view):
    view.show_transfer("W1", [0, 3, 6], np.poly([0.5, 0.5]), factored=True)
    assert written(view) == "W1(z)=3(z+2)(z−0.5)2"
    assert painted_in(view.grab().toImage(), "bad").any()


def test_standard_errors_stand_under_their_coefficients(view):
    view.show_transfers(
        [Transfer("H", np.array([1.5]), np.array([1, 0.2]), 0, np.array([0.03]), np.array([0, 0.04]))]
    )
    assert written(view) == "H(z)=1.5±0.031+0.2±0.04z−1"


def test_order_60_wraps_to_the_width(view):
    view.show_transfer("H", *np.random.default_rng(0).normal(size=(2, 61)))
    assert view.box(500).width <= 500
    assert view.heightForWidth(500) > view.heightForWidth(1000)


def test_matrices_are_copied_at_full_precision_and_exported(view):
    view.show_matrices({"A": np.array([[1 / 3, 0], [0, 2.0]]), "B": np.zeros((0, 1))})
    assert written(view) == "A=0.3333002"
    choose_from_context_menu(view, "Copy as text")
    assert QApplication.clipboard().text().startswith("A = [0.3333333333333333, 0.0; 0.0, 2.0]")
    assert b">0.3333<" in image_bytes(view, ".svg").replace(b"\n", b"")


@settings(derandomize=True, deadline=None)
@given(st.integers(0, 10_000), st.integers(0, 3), st.integers(0, 2))
def test_the_factors_multiply_out_to_the_transfer_function(seed, delay, advance):
    rng = np.random.default_rng(seed)
    num = np.r_[np.zeros(delay), rng.normal(size=rng.integers(1, 7))]
    den = rng.normal(size=rng.integers(1, 7))
    form, z = Transfer("H", num, den, advance).factored, 0.7 + 1.3j
    above, below = (
        np.prod([np.polyval(terms, z) ** k for terms, k in part]) for part in (form.zeros, form.poles)
    )
    expected = z**advance * np.polyval(num[::-1], 1 / z) / np.polyval(den[::-1], 1 / z)
    assert form.gain * z**form.power * above / below == pytest.approx(expected, rel=1e-6)
