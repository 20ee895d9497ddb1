import gc
import threading

from lowrank_gui.controllers.runtime import GuiThreadCollector
from tests.support.window import wait_until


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
