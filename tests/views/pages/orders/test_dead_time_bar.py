import numpy as np
import pytest
from PySide6.QtTest import QTest

from tests.support.window import add_data, choose, click, open_step, settle


@pytest.mark.slow
def test_dead_times_are_shown_and_can_be_set(make_shell):
    shell = make_shell(["basics", "board", "steps"])
    valve, noise = np.random.default_rng(0).standard_normal((2, 1400))
    flow = valve[:-200] + 0.1 * noise[200:]
    values = np.column_stack([flow[50:], 2 * flow[:-50], valve[250:]])
    add_data(shell, values, ("inlet", "outlet", "valve"), dt=0.5, roles=("output", "output", "input"))
    bar = open_step(shell, "orders").dead_times
    assert bar.summary.text() == "valve (input): 200 (100 s) · outlet: 50 (25 s)"
    assert (bar.signal.currentText(), bar.samples.value()) == ("valve (input)", 200)

    choose(bar.signal, "outlet")
    bar.samples.selectAll()
    QTest.keyClicks(bar.samples, "48\r")
    settle(shell)
    assert (shell.fitting.current.delays, shell.fitting.current.input_delays) == ((0, 48), (200,))
    assert shell.fitting.current.rank == 1

    click(bar.automatic)
    settle(shell)
    assert (shell.fitting.current.delays, bar.samples.value()) == ((0, 50), 50)
    assert not bar.automatic.isEnabled()
