import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from lowrank_gui.core.settings import Settings
from tests.support.systems import column_data, random_system, system_data
from tests.support.window import add_data, add_example, choose, click, open_step, settle


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "feedback"])


def curve(page, block):
    return page.explorer.plots[block].curves[-1]


def drag(slider, pixels):
    """Take hold of the handle, which is in the middle at zero, and move it in steps."""
    start = slider.rect().center()
    QTest.mousePress(slider, Qt.MouseButton.LeftButton, pos=start)
    for step in range(1, 5):
        QTest.mouseMove(slider, start + QPoint(pixels * step // 4, 0))
    QTest.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=start + QPoint(pixels, 0))


def decibels(values):
    return 20 * np.log10(np.abs(values))


def test_the_three_presets_of_example1_need_no_data_and_give_one_W1(shell):
    page = open_step(shell, "feedback")
    z = np.exp(1j * curve(page, "W1").omega)
    W1 = z**3 / ((z - 0.5) * (z + 0.5) * (z - 0.2))
    gains = {
        "1": W1 * (z + 0.5) / (z + 0.1),
        "2": W1 * (z - 0.3) / (z + 0.1),
        "3": z**0,
        "canonical": z**0,
        "zero": W1,
    }
    for preset, K in gains.items():
        click(page.explorer.controls.presets[preset])
        settle(shell)
        assert curve(page, "K").magnitude == pytest.approx(decibels(K), abs=1e-6)
        assert curve(page, "W1").magnitude == pytest.approx(decibels(W1), abs=1e-6)
        assert page.explorer.messages.texts()[0].startswith("Internally stable")
        assert [name for name, button in page.explorer.controls.presets.items() if button.isChecked()] == [
            preset
        ]
    assert page.explorer.plots["F"].magnitude.header.title == "F = 0"


def test_leaving_the_page_goes_back_from_example1_to_the_users_model(shell):
    add_example(shell, "example2")
    page = open_step(shell, "feedback")
    click(page.explorer.controls.presets["2"])
    assert page.explorer.controls.systems.currentText().startswith("Example 1")
    shell.go_to("start")
    shell.go_to("feedback")
    settle(shell)
    assert page.controller.picture.pair.model is shell.fitting.result


@pytest.mark.slow
@pytest.mark.parametrize("example", ["example1", "example2", "multivariable"])
def test_dragging_S_moves_F_and_K_and_not_W1(shell, example):
    add_example(shell, example)
    page = open_step(shell, "feedback")
    controls = page.explorer.controls
    assert controls.systems.currentText() == "current"
    click(controls.presets["canonical"])
    settle(shell)
    for name in ("gain", "pole", "zero"):
        before = {block: curve(page, block).magnitude for block in ("F", "K", "W1")}
        drag(controls.sliders[name].slider, -16)
        settle(shell)
        assert controls.sliders[name].box.value() == getattr(page.controller.choice, name) < -0.1
        assert curve(page, "W1").magnitude == pytest.approx(before["W1"], abs=1e-6)
        assert all(np.abs(curve(page, block).magnitude - before[block]).max() > 0.1 for block in "FK")
        assert page.explorer.messages.texts()[0].startswith("Internally stable")
    if example == "multivariable":
        choose(controls.rows, controls.rows.itemText(1))
        settle(shell)
        assert page.controller.picture.pair.parameter.response([1.0])[0, 1, 0] != 0


def test_an_unstable_H_is_explained_and_its_canonical_loop_fails_the_check(shell):
    add_example(shell, "example2")
    page = open_step(shell, "feedback")
    assert "Youla" in page.explorer.messages.texts()[0]
    choose(page.explorer.controls.systems, "true system")
    click(page.explorer.controls.presets["canonical"])
    settle(shell)
    assert "Not internally stable: the loop has a pole at |z| = 1.333" in page.explorer.messages.texts()[0]
    assert sorted(page.explorer.poles.sets[0].poles.real) == pytest.approx([-4 / 3, 0.2])


@pytest.mark.slow
def test_a_non_causal_H_and_full_rank_are_explained(shell):
    add_data(shell, column_data([([0, 1], [1, -0.5]), ([1], [1, 0.3])], 400, 0), settings=Settings(y1=(0,)))
    page = open_step(shell, "feedback")
    assert "H is not causal" in page.explorer.messages.texts()[0]
    assert not page.explorer.controls.sliders["gain"].isEnabled()
    assert curve(page, "W1").magnitude == pytest.approx(page.explorer.plots["W1"].curves[0].magnitude)
    add_data(shell, system_data(random_system(0, 2, 2, 1), 400, 0), settings=Settings(rank=2))
    assert "full rank" in page.explorer.messages.texts()[0] and not page.explorer.plots["K"].curves
    click(page.explorer.messages.rows[0].button)
    settle(shell)
    assert page.explorer.messages.texts()[0].startswith("Internally stable")


@pytest.mark.slow
def test_direct_estimates_overlay_the_computed_F_plus(shell):
    add_example(shell, "example2", samples=8000)
    page = open_step(shell, "feedback")
    click(page.tabs.tabBar(), page.tabs.tabBar().tabRect(1).center())
    settle(shell)
    computed, fir, output_error = page.direct.plot.curves
    assert np.abs(output_error.magnitude - computed.magnitude).max() < 1.5
    assert np.abs(fir.magnitude - computed.magnitude).max() < 3
    degree = page.direct.fields["fir"].boxes[0]
    degree.selectAll()
    QTest.keyClicks(degree, "0")
    QTest.keyClick(degree, Qt.Key.Key_Return)
    settle(shell)
    assert np.ptp(page.direct.plot.curves[1].magnitude) < 1e-9
    click(page.direct.fields["fir"].automatic, QPoint(8, 10))
    settle(shell)
    assert degree.value() > 1


def test_the_live_plots_get_the_direct_estimates_of_the_current_fit_only(shell):
    add_example(shell, "example2")
    shell.selection.set_block("F_plus")
    settle(shell)
    assert [overlay.name for overlay in shell.selection.overlays()] == ["direct FIR", "direct output-error"]
    add_data(shell, system_data(random_system(0, 2, 2, 1), 400, 0), settings=Settings(rank=2))
    assert shell.selection.overlays() == ()
