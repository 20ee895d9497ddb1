import gc
import threading

from PySide6.QtCore import QCoreApplication, QEvent, QObject

from lowrank_gui.controllers.runtime import GuiThreadCollector, RightOfWay
from tests.support.window import PATIENCE, wait_until


def test_cycles_made_in_a_worker_are_collected_on_the_gui_thread(qtbot):
    collected_in = set()

    class Cycle:
        def __init__(self):
            self.me = self

        def __del__(self):
            collected_in.add(threading.current_thread())

    collector = GuiThreadCollector()
    try:
        worker = threading.Thread(target=lambda: [Cycle() and None for _ in range(20_000)])
        worker.start()
        worker.join()
        wait_until(lambda: collected_in)
    finally:
        collector.stop()
    assert collected_in == {threading.main_thread()} and gc.isenabled()


def test_a_worker_waits_from_a_repaint_until_the_event_loop_has_turned(qtbot, monkeypatch):
    monkeypatch.setattr(RightOfWay, "LONGEST_WAIT", 2 * PATIENCE)
    right, window = RightOfWay(), QObject()
    window.installEventFilter(right)
    QCoreApplication.sendEvent(window, QEvent(QEvent.Type.UpdateRequest))
    worker = threading.Thread(target=right.give_way)
    worker.start()
    worker.join(0.2)
    assert worker.is_alive()
    wait_until(lambda: not worker.is_alive())


def test_a_worker_goes_on_when_the_gui_thread_is_waiting_for_it(qtbot):
    right = RightOfWay()
    right.claim()
    worker = threading.Thread(target=right.give_way)
    worker.start()
    worker.join(PATIENCE)
    assert not worker.is_alive()
