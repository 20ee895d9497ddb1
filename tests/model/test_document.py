import numpy as np

from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.settings import Settings
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.document import Document


def dataset(name):
    return DataSet(name, Recording(np.zeros((5, 3))))


def three():
    document = Document()
    for order, name in enumerate("abc"):
        document = document.adding(dataset(name), Settings(order=order))
    return document


def test_each_data_set_keeps_its_own_settings():
    document = three().selecting(1).with_settings(rank=2)
    assert document.settings == Settings(order=1, rank=2)
    assert document.selecting(2).settings == Settings(order=2)


def test_closing_a_data_set_keeps_the_current_one_or_takes_a_neighbour():
    assert three().selecting(1).removing(0).dataset.name == "b"
    assert three().selecting(1).removing(2).dataset.name == "b"
    assert three().selecting(1).removing(1).settings.order == 2
    assert three().removing(2).dataset.name == "b"
    assert three().removing(0).removing(0).removing(0).empty


def test_choices_that_count_channels_do_not_outlive_those_channels():
    document = three().with_settings(y1=(2,), rank=1)
    assert document.with_dataset(document.dataset.holding_out()).settings.y1 == (2,)
    assert document.with_dataset(document.dataset.with_role([0], "unused")).settings == Settings(order=2)


def test_kept_models_differ_in_name_and_colour():
    document = three().keeping("m", object()).keeping("m", object()).keeping("current", object())
    assert [(kept.name, kept.colour) for kept in document.kept] == [("m", 1), ("m #2", 2), ("current #2", 3)]
    assert document.discarding(0).keeping("n", object()).kept[-1].colour == 1
    assert document.renaming(2, "m").kept[2].name == "m #3"


def test_restoring_a_kept_model_finds_or_reopens_its_data_set():
    kept = three().selecting(0).keeping("m", object())
    changed = kept.with_dataset(kept.dataset.holding_out()).with_settings(order=9).selecting(2)
    for document in (changed.restoring(0), changed.removing(0).restoring(0)):
        assert (document.dataset, document.settings) == (kept.dataset, kept.settings)
        assert len(document.datasets) == 3


def test_rank_and_y1_never_disagree():
    document = three().with_rank(2).with_y1((0, 2))

    def choices(changed):
        return changed.settings.rank, changed.settings.y1

    assert choices(document) == (2, (0, 2))
    assert choices(document.with_rank(1)) == (1, None)
    assert choices(document.with_y1((1,))) == (None, (1,))
    assert choices(document.with_rank(None, suggested=2)) == (None, (0, 2))
    assert choices(document.with_rank(None, suggested=1)) == (None, None)
    assert choices(document.with_y1((1,)).with_y1(None, suggested=2)) == (1, None)
    assert choices(document.with_y1((1,)).with_y1(None, suggested=1)) == (None, None)
