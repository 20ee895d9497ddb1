import threading
import time

import pytest

from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.system import System
from tests.support.window import PATIENCE, wait_until


@pytest.fixture
def jobs(qtbot):
    runner = JobRunner()
    yield runner
    assert runner.shut_down(PATIENCE)


class Gate:
    """Work that waits to be let through, deaf to cancellation like a long library call."""

    def __init__(self, result):
        self.result, self.entered, self.opened = result, threading.Event(), threading.Event()

    def __call__(self, progress):
        progress(0.25, "waiting")
        self.entered.set()
        assert self.opened.wait(PATIENCE)
        return self.result


def drain(jobs):
    wait_until(lambda: not jobs.busy())


def test_work_runs_in_another_thread_and_its_result_arrives_in_this_one(jobs):
    seen = []
    jobs.submit(
        "a", lambda _: threading.get_ident(), lambda worker: seen.extend([worker, threading.get_ident()])
    )
    drain(jobs)
    assert seen[0] != seen[1] == threading.get_ident()


def test_only_the_newest_job_of_a_channel_is_heard_and_those_between_never_run(jobs):
    seen, first, skipped = [], Gate("old"), Gate("between")
    jobs.submit("a", first, seen.append, on_cancel=lambda: seen.append("cancelled"))
    assert first.entered.wait(PATIENCE)
    jobs.submit("a", skipped, seen.append)
    jobs.submit("a", lambda _: "new", seen.append)
    jobs.submit("b", lambda _: "other", seen.append)
    wait_until(lambda: seen)
    first.opened.set()
    drain(jobs)
    assert seen == ["other", "new"] and not skipped.entered.is_set()


def test_a_result_already_on_its_way_is_dropped_too(jobs):
    seen, posted = [], threading.Event()

    def work(progress):
        yield "old"
        posted.set()

    jobs.stream("a", work, seen.append)
    assert posted.wait(PATIENCE)
    jobs.submit("a", lambda _: "new", seen.append)
    drain(jobs)
    assert seen == ["new"]


def test_cancel_is_heard_at_once_and_spares_unlabelled_jobs(jobs):
    seen, fit, plot = [], Gate("fit"), Gate("plot")
    jobs.submit("fit", fit, seen.append, on_cancel=lambda: seen.append("cancelled"), label="Fitting")
    jobs.submit("plot", plot, seen.append)
    assert fit.entered.wait(PATIENCE)
    assert jobs.activity() == ("Fitting", 0.25, "waiting")
    jobs.cancel_labelled()
    assert seen == ["cancelled"] and jobs.activity() is None
    fit.opened.set()
    plot.opened.set()
    drain(jobs)
    assert seen == ["cancelled", "plot"]


def test_a_stream_delivers_in_order_up_to_its_error(jobs):
    def work(progress):
        yield from (1, 2)
        raise LowRankError("three")

    seen = []
    jobs.stream("a", work, seen.append, on_error=lambda error: seen.append(str(error)))
    drain(jobs)
    assert seen == [1, 2, "three"]


def test_a_bug_is_reported_and_still_ends_the_job(jobs, qtbot):
    errors = []
    with qtbot.captureExceptions() as caught:
        jobs.submit("a", lambda _: 1 / 0, print, on_error=errors.append)
        drain(jobs)
    assert [kind for kind, *_ in caught] == [ZeroDivisionError]
    assert [error.code for error in errors] == ["internal"]


def test_shutting_down_stops_work_and_calls_nobody(jobs):
    seen, entered = [], threading.Event()

    def endless(progress):
        entered.set()
        while True:
            progress(0.0, "")
            time.sleep(0.001)

    jobs.submit("a", endless, seen.append, on_cancel=lambda: seen.append("cancelled"))
    assert entered.wait(PATIENCE)
    assert jobs.shut_down(PATIENCE)
    jobs.submit("b", lambda _: "late", seen.append)
    drain(jobs)
    assert seen == []


def test_cancel_reaches_algebra_that_was_given_no_callback(jobs):
    entered, system = threading.Event(), System([[0.5]], [[1.0]], [[1.0]], [[0.0]])

    def work(progress):
        end = time.monotonic() + 2 * PATIENCE
        while time.monotonic() < end:
            system.response([0.1])
            entered.set()

    jobs.submit("a", work, print, label="Working")
    assert entered.wait(PATIENCE)
    jobs.cancel_labelled()
    drain(jobs)
    assert system.at(1.0)[0, 0] == pytest.approx(2)


def test_a_slow_callback_lets_the_event_loop_turn_before_the_next(jobs):
    seen = []

    def show(item):
        seen.append(item)
        time.sleep(0.02)

    jobs.stream("a", lambda progress: range(3), show)
    wait_until(lambda: seen)
    assert len(seen) < 3
    drain(jobs)
    assert seen == [0, 1, 2]
