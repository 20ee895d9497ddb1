"""The Diagnose step, driven by the mouse."""

import numpy as np
import pytest

from lowrank_gui.controllers.selection import SelectedRoot
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.results.derivation import Derivation
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.files.lesson_settings import DIAGNOSE_TABS
from lowrank_gui.views.pages.diagnose.factors import polynomial_text
from lowrank_gui.views.plots.marks import BandMark, Bars, Line
from lowrank_gui.views.theme import theme
from tests.support.window import add_data, add_example, click, menu_action, open_step, process_events, settle


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "plots", "diagnose"])


def open_tab(page, key):
    bar = page.tabs.tabBar()
    click(bar, bar.tabRect(DIAGNOSE_TABS.index(key)).center())
    process_events()


def open_column(shell, *entries, names=(), **options):
    design = Design.from_coefficients([[entry] for entry in entries], **options)
    add_data(shell, design.simulate().y, names, Settings(y1=(0,)))
    return open_step(shell, "diagnose")


def words(button):
    return [text for text, _ in button.marks]


def line(plot, name):
    return next(mark for mark in plot.marks if isinstance(mark, Line) and mark.name == name)


@pytest.mark.slow
def test_blocks_are_marked_and_a_click_plots_one(shell):
    add_example(shell, "example2")
    page = open_step(shell, "diagnose")
    buttons = page.diagram.buttons
    assert words(buttons["W1"]) == ["stable", "not minimum phase"]
    assert words(buttons["H"]) == ["unstable", "not minimum phase"]
    assert not buttons["F_u"].isVisible()
    assert not page.remedy.isVisible()
    click(buttons["K"])
    assert shell.selection.block == "K"
    assert [name for name, button in buttons.items() if button.isChecked()] == ["K"]
    click(buttons["W2"])
    assert page.factors.chips[0].lines[:2] == ("z − 2", "2z − 1")


@pytest.mark.slow
@pytest.mark.parametrize("place", [-2, -0.5], ids=["zero", "mirror image"])
def test_a_click_in_the_map_lights_the_pole_of_h_and_the_factor(shell, place):
    add_example(shell, "example2")
    page = open_step(shell, "diagnose")
    open_tab(page, "zeros")
    zero_map = page.zeros.map
    zero_map.grab()
    joins = [mark.x for mark in zero_map.marks if isinstance(mark, Line) and len(mark.x) == 2]
    np.testing.assert_allclose(joins, [[-2, -0.5]])
    click(zero_map.viewport(), zero_map.pixel_of(place, 0).toPoint())
    assert shell.selection.root.value == pytest.approx(-2)
    assert page.factors.chips[0].isChecked()
    assert page.diagram.buttons["H"].lit == "pole −2"
    assert zero_map.sets[0].poles == pytest.approx([-2])
    click(page.factors.chips[0])
    assert (shell.selection.root, page.diagram.buttons["H"].lit) == (None, "")


@pytest.mark.slow
def test_a_root_of_h_selected_elsewhere_selects_its_factor(shell):
    add_example(shell, "example2")
    page = open_step(shell, "diagnose")
    shell.selection.set_block("H")
    for kind, value, top in (("zero", 2, "z − 2"), ("pole", -2, "2z + 1")):
        shell.selection.set_root(SelectedRoot("H", kind, complex(value)))
        assert [chip.lines[0] for chip in page.factors.chips if chip.isChecked()] == [top]


@pytest.mark.slow
def test_the_plots_show_the_closed_forms_of_example_2(shell):
    add_example(shell, "example2")
    page = open_step(shell, "diagnose")
    open_tab(page, "phase")
    magnitude, phase = page.phase.bode.magnitude, page.phase.bode.phase
    np.testing.assert_allclose(line(magnitude, "W₁").y, line(magnitude, "G₁").y, atol=1e-8)
    assert line(phase, "W₁").y[-1] - line(phase, "G₁").y[-1] == pytest.approx(-180, abs=0.1)
    open_tab(page, "excess")
    shell.selection.set_unit("Hz")
    delay = line(page.excess.delay, "Q₁")
    np.testing.assert_allclose(delay.y, 3 / (5 + 4 * np.cos(2 * np.pi * delay.x)), rtol=1e-6)
    open_tab(page, "time")
    assert "No undershoot" in page.time.caption.text()
    click(page.diagram.buttons["W2"])
    assert line(page.time.step, "W₂").y[0] > 0 > line(page.time.step, "W₂").y[-1]
    assert "goes the wrong way" in page.time.caption.text()
    assert any(isinstance(mark, BandMark) for mark in page.time.step.marks)


@pytest.mark.slow
def test_the_direction_shows_and_one_click_gives_a_stable_h(shell):
    add_example(shell, "multivariable")
    page = open_step(shell, "diagnose")
    click(page.factors.chips[0])
    (bars,) = (mark for mark in page.zeros.direction.marks if isinstance(mark, Bars))
    assert page.zeros.direction.isVisible()
    np.testing.assert_allclose(bars.y, [40, 60], atol=3)
    click(page.remedy)
    settle(shell)
    assert shell.fitting.result.y1 == (0, 2)
    assert words(page.diagram.buttons["H"])[0] == "stable"
    assert not page.remedy.isVisible()
    menu_action(shell, "Edit", "Undo").trigger()
    settle(shell)
    assert words(page.diagram.buttons["H"])[0] == "unstable"


@pytest.mark.slow
def test_a_delay_is_named_and_channel_names_stay_text(shell):
    page = open_column(shell, ([0, 1], [1, -0.5]), ([1], [1, 0.3]), names=("<b>late</b>", "R&D"))
    assert words(page.diagram.buttons["H"])[0] == "not causal"
    assert "W1 (<b>late</b>)" in page.findings.labels["found"].text()
    assert "R&&D" in page.remedy.text()
    click(page.factors.chips[0])
    assert "A delay of 1 sample" in page.zeros.note.text()
    assert page.diagram.buttons["H"].lit == "looks ahead"


@pytest.mark.slow
def test_the_step_opens_on_the_block_at_fault_and_then_leaves_the_choice(shell):
    page = open_column(shell, ([1], [1, -0.5]), ([1, 3], [1, 0.3]))
    assert shell.selection.block == page.controller.factorisation.name == "W2"
    click(page.diagram.buttons["W1"])
    shell.documents.change_settings("Method", method="two-step")
    settle(shell)
    assert shell.selection.block == "W1"
    assert page.hint.isVisible() and page.hint.text().startswith("Click W₂")


@pytest.mark.slow
def test_a_zero_too_near_the_circle_is_undecided(shell):
    page = open_column(shell, ([1, -1.002], [1, -0.5]), ([1, 0.5], [1, -0.5]), samples=300, snr_db=15)
    assert words(page.diagram.buttons["W1"])[1] == "phase undecided"
    assert words(page.diagram.buttons["H"])[0] == "stability undecided"
    assert "too near 1 to call" in page.findings.labels["sure"].text()


@pytest.mark.slow
def test_an_input_response_that_is_not_minimum_phase_is_explained_and_marked(shell, monkeypatch):
    levels = {}
    monkeypatch.setattr(shell, "set_mark", lambda key, level, tip="": levels.update({key: level}))
    u, e = np.random.default_rng(0).normal(size=(2, 1500))
    y = np.convolve(u, [1, -2])[:1500] + 0.1 * e
    add_data(shell, np.column_stack([y, u]), roles=("output", "input"))
    assert levels["diagnose"] == "warning"
    page = open_step(shell, "diagnose")
    assert (
        page.findings.labels["input"].text().startswith("Fᵤ (ch2 → ch1) is NOT minimum phase: a right-half")
    )
    assert page.diagram.buttons["F_u"].x() == page.diagram.buttons["W1"].x()


@pytest.mark.slow
def test_a_factor_near_the_circle_does_not_read_as_1_and_other_zeros_stand_apart(shell):
    zeros = np.poly([1.00002 * np.exp(0.3j), 1.00002 * np.exp(-0.3j), -1]).real.tolist()
    page = open_column(shell, (zeros, [1, -0.5]), ([1], [1, 0.3]))
    factor, marginal = page.factors.chips
    assert factor.lines[0].endswith("+ 1.00004") and factor.lines[1].startswith("1.00004z²")
    assert page.factors.divider.isVisible()
    assert factor.x() < page.factors.divider.x() < marginal.x()


@pytest.mark.slow
def test_the_factors_keep_their_room_as_the_type_grows(shell):
    add_example(shell, "multivariable")
    strip = open_step(shell, "diagnose").factors
    for scale in (1.4, 1.9):
        theme().set_scale(scale)
        settle(shell)
        assert strip.viewport().height() >= strip.chips[0].sizeHint().height()


@pytest.mark.slow
def test_a_zero_at_radius_3_is_drawn_where_it_is(shell):
    page = open_column(shell, ([1, 2.4, 10.2], [1, -0.5]), ([1], [1, 0.3]))
    open_tab(page, "zeros")
    assert page.zeros.map.box.viewRange()[1][1] > 3


@pytest.mark.slow
def test_without_g_and_q_the_marks_findings_and_zeros_stay(shell, monkeypatch):
    add_example(shell, "example1")
    page = open_step(shell, "diagnose")
    open_tab(page, "time")

    def fail(self, rows):
        raise LowRankError("G1 cannot be computed.")

    monkeypatch.setattr(Derivation, "_factors", fail)
    add_example(shell, "example2")
    assert page.messages.texts()[0].startswith("G1 cannot be computed.")
    assert words(page.diagram.buttons["H"])[0] == "unstable"
    assert page.findings.isVisible() and "z = −2.000" in page.findings.labels["found"].text()
    assert page.factors.chips[0].lines[0] == "z + 2"
    assert [page.tabs.isTabEnabled(k) for k in range(5)] == [True, True, False, False, False]


CASES = {
    "minimum phase": lambda shell: add_example(shell, "example1"),
    "input": lambda shell: add_example(shell, "example3"),
    "full rank": lambda shell: add_data(shell, np.random.default_rng(0).normal(size=(300, 3))),
    "one channel": lambda shell: add_data(shell, np.random.default_rng(0).normal(size=(300, 1))),
    "static": lambda shell: add_data(shell, np.random.default_rng(0).normal(size=(300, 1)) * [1, 10, 0]),
    "marginal": lambda shell: open_column(shell, ([1, 1], [1, -0.5]), ([1], [1])),
    "noisy matrix": lambda shell: add_data(
        shell, Design.random(2, 3, 7, snr_db=30, samples=600).simulate().y
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_every_tab_draws_for_every_block_and_zero(shell, case):
    CASES[case](shell)
    page = open_step(shell, "diagnose")
    assert page.findings.labels["found"].text()
    for button in [button for button in page.diagram.buttons.values() if button.isVisible()]:
        assert len(button.marks) == 2
    for name in page.controller.report.factorisations:
        click(page.diagram.buttons[name])
        for chip in page.factors.chips:
            if not chip.isChecked():  # The same root may still be selected from another block.
                chip.click()
            assert page.controller.zero is chip.zero
        for key in DIAGNOSE_TABS:
            open_tab(page, key)
            page.grab()
        assert np.isfinite(page.time.step.marks[-1].y).all()


def test_a_failed_fit_says_why_and_shows_no_old_diagnosis(shell):
    add_example(shell, "example2")
    page = open_step(shell, "diagnose")
    add_data(shell, np.ones((3, 2)))
    assert not page.diagram.isVisible()
    assert page.messages.texts() == [f"There is no model to diagnose. {shell.fitting.error}"]


@pytest.mark.slow
def test_the_diagnosis_is_dimmed_until_it_matches_the_settings(shell):
    add_example(shell, "example2")
    page = open_step(shell, "diagnose")
    shell.documents.change_settings("Swap", y1=(1,))
    assert page.diagram.buttons["W1"].stale
    settle(shell)
    assert not page.diagram.buttons["W1"].stale
    assert page.factors.chips[0].zero.value == pytest.approx(2)


@pytest.mark.parametrize(
    ("coefficients", "text"),
    [([1, 0], "z"), ([1], "1"), ([1.69, -1, 1], "1.69z² − z + 1"), ([1, 0, 4], "z² + 4")],
)
def test_polynomials_are_written_as_on_a_blackboard(coefficients, text):
    assert polynomial_text(coefficients) == text


@pytest.mark.slow
def test_the_tabs_follow_the_clicked_block(shell):
    add_example(shell, "example3")
    page = open_step(shell, "diagnose")
    assert page.controller.factorisation.name == shell.selection.block == "F_u"
    open_tab(page, "phase")
    for name, symbol in (("H", "H"), ("F_u", "Fᵤ"), ("K", "K"), ("W1", "W₁")):
        click(page.diagram.buttons[name])
        assert page.factors.equation.text().startswith(f"{symbol} = ")
        omega = page.controller.factorisation.comparison.omega
        gain = np.linalg.norm(shell.fitting.result.block(name).response(omega), 2, axis=(1, 2))
        np.testing.assert_allclose(np.ravel(line(page.phase.bode.magnitude, symbol).y), 20 * np.log10(gain))


@pytest.mark.slow
def test_a_zero_that_stands_in_for_a_delay_promises_no_undershoot(shell):
    u, e = np.random.default_rng(0).normal(size=(2, 1500))
    y = np.convolve(u, [-0.004, 1, 0.5])[:1500] + 0.1 * e
    add_data(shell, np.column_stack([y, u]), settings=Settings(input_orders=(2,)), roles=("output", "input"))
    page = open_step(shell, "diagnose")
    assert words(page.diagram.buttons["F_u"]) == ["stable", "only a delay"]
    open_tab(page, "time")
    assert "only stands in for a delay" in page.time.caption.text()
