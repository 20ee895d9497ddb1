import numpy as np
import pytest

from lowrank_gui.app.first_answer import FirstAnswer
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from tests.support.window import settle


@pytest.mark.slow
@pytest.mark.parametrize(("drift", "page"), [(0, "orders"), (1, "data")])
def test_a_named_file_shows_its_order_tables_unless_its_data_need_attention(shell, tmp_path, drift, page):
    values = EXAMPLES["example2"].design.simulate().y
    path = tmp_path / "rig.txt"
    np.savetxt(path, values + drift * np.arange(len(values))[:, None])
    FirstAnswer(shell, path)
    shell.open(path)
    settle(shell)
    assert shell.current_page == page
    shell.go_to("data")
    shell.documents.change_settings("Change", order=2)
    settle(shell)
    assert shell.current_page == "data"
