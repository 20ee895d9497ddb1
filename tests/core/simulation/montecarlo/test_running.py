import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from lowrank_gui.core import identify as identify_module
from lowrank_gui.core.errors import Cancelled, LowRankError
from lowrank_gui.core.progress import silent
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.core.simulation.montecarlo import monte_carlo, runner
from lowrank_gui.core.simulation.montecarlo.runner import StudyRunner
from lowrank_gui.core.simulation.montecarlo.study import Study
from lowrank_gui.core.simulation.montecarlo.trials import OMEGA
from lowrank_gui.core.simulation.montecarlo.workers import WorkerPool

EXAMPLE2 = EXAMPLES["example2"].design


def test_a_run_is_identify_on_the_data_of_its_seed():
    result = monte_carlo(EXAMPLE2, runs=3, samples=300, seed=7)
    data = EXAMPLE2.replace(samples=300).simulate((7, 2))
    estimate = identify_module.identify(data.y, y1=(0,)).block("W1").response(OMEGA)[:, 0, 0]
    z = np.exp(1j * OMEGA)
    truth = (z + 2) / (z - 0.2)
    assert result.errors("W1")[2] == pytest.approx(np.linalg.norm(estimate - truth) / np.linalg.norm(truth))
    numerators, denominators = result.coefficients("H")
    assert numerators == pytest.approx(np.tile([1, -2], (3, 1)))
    assert denominators == pytest.approx(np.tile([1, 2], (3, 1)))
    assert result.choices()["Phase of W1"] == {"non-minimum": 3}


@pytest.mark.slow
def test_results_depend_on_the_seed_and_not_on_the_workers():
    def errors(executor, seed=1):
        result = monte_carlo(EXAMPLE2, 5, (100, 200), ("joint", "two-step"), seed=seed, executor=executor)
        return [result.errors("W", name, n) for name in ("joint", "two-step") for n in (100, 200)]

    alone = errors(None)
    with ThreadPoolExecutor(3) as threads, WorkerPool(2) as processes:
        np.testing.assert_allclose(errors(threads), alone, rtol=1e-7)
        np.testing.assert_allclose(errors(processes), alone, rtol=1e-7)
    assert not np.allclose(errors(None, seed=2), alone)


@pytest.mark.slow
def test_the_error_falls_with_the_square_root_of_N():
    result = monte_carlo(EXAMPLE2, 25, (200, 3200))
    assert 2.5 < np.median(result.errors(samples=200)) / np.median(result.errors(samples=3200)) < 6.5


def test_the_rank_can_be_left_to_the_data():
    result = monte_carlo(EXAMPLES["multivariable"].design, 3, 500, find_rank=True)
    assert result.choices()["Rank"] == {(2,): 3}
    assert np.all(result.errors("H") < 1e-7)


def test_failed_runs_are_counted_with_their_cause():
    result = monte_carlo(EXAMPLE2, 3, estimators={"fine": {}, "full rank": {"rank": 3}})
    assert [(trial.estimator, trial.run) for trial in result.failures] == [("full rank", k) for k in range(3)]
    assert "rank" in result.failures[0].failure
    assert np.isnan(result.errors("W", "full rank")).all()
    assert np.isfinite(result.errors("W", "fine")).all()


def test_an_unexpected_exception_fails_only_its_run(monkeypatch):
    real, calls = identify_module.identify_with, iter(range(9))

    def second_breaks(*args, **kwargs):
        if next(calls) == 1:
            raise np.linalg.LinAlgError("no convergence")
        return real(*args, **kwargs)

    monkeypatch.setattr(identify_module, "identify_with", second_breaks)
    assert [trial.failure for trial in monte_carlo(EXAMPLE2, 3).trials] == [
        "",
        "LinAlgError: no convergence",
        "",
    ]


def test_cancelling_withdraws_the_waiting_tasks():
    futures = []

    class Recording(ThreadPoolExecutor):
        def submit(self, *args):
            futures.append(super().submit(*args))
            return futures[-1]

    def stop_once_started(fraction, text):
        if fraction > 0:
            raise Cancelled

    with Recording(1) as executor, pytest.raises(Cancelled):
        monte_carlo(EXAMPLE2, 500, executor=executor, progress=stop_once_started)
    assert sum(future.cancelled() for future in futures) > 250


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"runs": 0}, "one run"),
        ({"runs": 2.5}, "whole"),
        ({"samples": 3}, "N must be"),
        ({"samples": (100, 100)}, "each N once"),
        ({"estimators": "magic"}, "magic"),
        ({"estimators": {"mine": {"ordre": 2}}}, "ordre"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_studies_name_their_cause(options, cause):
    with pytest.raises(LowRankError, match=cause):
        monte_carlo(EXAMPLE2, **options)


@pytest.mark.slow
def test_closing_a_pool_ends_a_worker_that_never_checks():
    pool = WorkerPool(1)
    pool.warm_up()[0].result()
    sleeping = pool.submit(time.sleep, 600)
    while not sleeping.running():
        time.sleep(0.01)
    time.sleep(0.2)
    pool.close()
    assert multiprocessing.active_children() == []


def test_a_worker_that_dies_fails_the_tasks_behind_a_cancelled_one():
    pool = WorkerPool(1)
    try:
        tasks = [pool.submit(time.sleep, 600) for _ in range(6)]
        assert tasks[4].cancel()
        for worker in multiprocessing.active_children():
            worker.kill()
        assert isinstance(tasks[5].exception(timeout=60), BrokenExecutor)
    finally:
        pool.close()


@pytest.mark.slow
def test_workers_end_when_their_parent_dies():
    script = (
        "import os; from lowrank_gui.core.simulation.montecarlo.workers import WorkerPool\n"
        "pool = WorkerPool(1); print(pool.warm_up()[0].result(), flush=True); os._exit(0)"
    )
    # The worker holds the pipe open, so the call returns only when the worker has ended too.
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert int(finished.stdout) != os.getpid()


@pytest.mark.slow
def test_a_runner_reports_a_lost_worker_and_recovers():
    studies = StudyRunner()
    try:
        with pytest.raises(LowRankError, match="ended unexpectedly"):
            for result in studies.results(Study(EXAMPLE2, 1000), (), silent):
                for worker in multiprocessing.active_children() if result.trials else ():
                    worker.kill()
        assert len([*studies.results(Study(EXAMPLE2, 2), (), silent)][-1].trials) == 2
    finally:
        studies.close()


def test_a_runner_works_where_processes_cannot_start(monkeypatch):
    def refused():
        raise OSError("no shared memory")

    monkeypatch.setattr(runner, "WorkerPool", refused)
    assert len([*StudyRunner().results(Study(EXAMPLE2, 2), (), silent)][-1].trials) == 2


@pytest.mark.slow
def test_the_manuals_script_runs():
    page = (Path(__file__).parents[4] / "docs" / "design-and-monte-carlo.md").read_text(encoding="utf-8")
    names = {}
    exec(page.split("```python")[1].split("```")[0], names)
    assert names["design"].model().phase == {"W1": "non-minimum", "W2": "minimum"}
    assert len(names["result"].trials) == 40
