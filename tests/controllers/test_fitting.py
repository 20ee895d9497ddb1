import numpy as np
import pytest

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.model.dataset import DataSet
from tests.support.executors import ImmediateExecutor, finish


class Rig:
    def __init__(self):
        self.documents = DocumentController()
        self.jobs = JobRunner(ImmediateExecutor())
        self.fitting = FitController(self.documents, self.jobs)

    def open(self, values):
        self.documents.edit("Open", self.documents.document.adding(DataSet("data", Recording(values))))
        finish(self.jobs)

    def change(self, **changes):
        self.documents.change_settings("Change", **changes)


@pytest.fixture
def rig(qtbot):
    return Rig()


def example(**changes):
    return EXAMPLES["example2"].design.replace(**changes).simulate().y


def test_opening_is_enough(rig):
    rig.open(example())
    assert (rig.fitting.state, rig.fitting.current.rank) == ("done", 1)
    assert rig.fitting.fit.headline.startswith("Rank 1 of 2")


def test_the_old_result_is_stale_until_the_newest_arrives_and_none_between_shows(rig):
    rig.open(example())
    shown = []
    rig.fitting.result_changed.connect(lambda: shown.append(rig.fitting.result.orders["W"]))
    rig.change(order=2)
    rig.change(order=3)
    assert rig.fitting.stale and rig.fitting.current is None and rig.fitting.result is not None
    finish(rig.jobs)
    assert shown == [(3,)] and not rig.fitting.stale


def test_noisy_data_show_the_quick_estimate_and_then_the_refined_one(rig):
    shown = []
    rig.fitting.result_changed.connect(lambda: shown.append((rig.fitting.state, rig.fitting.result.refined)))
    rig.open(example(snr_db=20, samples=2000))
    assert shown == [("refining", False), ("done", True)]
    assert rig.fitting.fit.signal_to_noise == pytest.approx([20, 20], abs=5)


def test_a_failure_names_its_step_keeps_the_evidence_and_is_undone(rig):
    rig.open(example())
    rig.change(rank=5)
    finish(rig.jobs)
    assert rig.fitting.state == "failed" and rig.fitting.stale
    assert rig.fitting.messages("rank") == [rig.fitting.error]
    assert rig.fitting.failure.evidence.rank == 1
    rig.documents.undo()
    finish(rig.jobs)
    assert rig.fitting.state == "done" and rig.fitting.error is None


def test_a_result_never_stands_in_for_another_recording_that_failed(rig):
    rig.open(example())
    rig.open(np.ones((3, 2)))
    assert rig.fitting.state == "failed" and rig.fitting.result is None and rig.fitting.models == ()


def test_a_cancelled_fit_can_be_started_again(rig):
    rig.open(example())
    rig.change(order=2)
    rig.jobs.cancel_labelled()
    finish(rig.jobs)
    assert rig.fitting.state == "cancelled" and rig.fitting.stale
    rig.fitting.refit()
    finish(rig.jobs)
    assert rig.fitting.current.orders["W"] == (2,)


def test_keeping_a_model_or_writing_notes_fits_nothing(rig):
    rig.open(example())
    rig.fitting.keep()
    rig.documents.edit("Notes", rig.documents.document.with_notes("a note"))
    assert not rig.jobs.busy()
    assert [(entry.name, entry.colour) for entry in rig.fitting.models] == [("current", 0), ("joint (1)", 1)]


def test_closing_the_last_data_set_mid_fit_leaves_nothing(rig):
    rig.open(example())
    rig.change(order=2)
    rig.documents.edit("Close", rig.documents.document.removing(0))
    finish(rig.jobs)
    assert (rig.fitting.state, rig.fitting.result) == ("empty", None)
