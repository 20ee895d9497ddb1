import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.support.vibrations import chain
from tests.support.window import add_data, click, menu_action, open_step, process_events, settle

DT = 1e-3


@pytest.fixture
def page(make_shell):
    shell = make_shell(["basics", "board", "steps"])
    add_data(shell, chain(0, samples=4000, fill=0.06, masses=2).y, dt=DT)
    shell.selection.set_unit("Hz")
    return shell, open_step(shell, "rank")


def drag(plot, start, stop):
    middle = round(plot.box.sceneBoundingRect().center().y())
    first, last = (round(plot.pixel_of(hz, 1.0).x()) for hz in (start, stop))
    QTest.mouseMove(plot.viewport(), QPoint(first, middle))
    QTest.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(first, middle))
    for x in np.linspace(first, last, 4)[1:]:
        QTest.qSleep(15)  # pyqtgraph drops moves that come faster
        QTest.mouseMove(plot.viewport(), QPoint(round(x), middle))
        process_events()
    QTest.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(last, middle))


@pytest.mark.slow
def test_the_band_is_shown_and_can_be_dragged_typed_and_undone(page):
    shell, page = page
    found = shell.fitting.current.signal_band_hz[1]
    assert 30 < found < 60
    assert page.band.boxes[1].value() == pytest.approx(found, rel=1e-3)
    assert not page.band.automatic.isEnabled()

    drag(page.spectrum, found, 90.0)
    settle(shell)
    assert shell.fitting.current.signal_band_hz == pytest.approx((0.0, 90.0), rel=0.03)
    assert (shell.fitting.current.rank, shell.fitting.current.dt) == (1, DT)

    page.band.boxes[1].selectAll()
    QTest.keyClicks(page.band.boxes[1], "0.5\r")
    settle(shell)
    assert "The band is too narrow" in str(shell.fitting.error)
    menu_action(shell, "Edit", "Undo").trigger()
    settle(shell)
    assert page.band.boxes[1].value() == pytest.approx(90.0, rel=0.03)

    click(page.band.automatic)
    settle(shell)
    assert shell.fitting.current.signal_band_hz[1] == found
    click(page.band.whole)
    assert shell.documents.document.settings.band == (0.0, None)
