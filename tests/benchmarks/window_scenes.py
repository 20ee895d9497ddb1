"""What the user does in each benchmark of the window. A run prints one scene's rows, as lines of JSON.

numpy and the program's modules are imported late: the program sets up BLAS before it loads them, and
Monte Carlo workers import this module too.
"""

import json
import math
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, replace
from multiprocessing import get_context
from pathlib import Path

from tests.benchmarks.harness import Row

FLEXIBLE_STRUCTURE = Path(__file__).resolve().parents[3] / "shared" / "data" / "flexibleStructure.mat"
SIX_CHANNELS = (0, 1, 2, 8, 14, 20)
MOMENTS = (0.15, 0.35, 0.55, 0.75)
"""Cancel is tried at these shares of the time that the work took when it was left to finish."""


def clicks(driver):
    """From posting the click until both docks have painted the new model's curves and roots.

    Every click is on a choice not made before, after a pause in which the window may look ahead.
    Confidence bands follow later and are not waited for.
    """
    from lowrank_gui.core.settings import Settings
    from tests.support.window import choose

    _example(driver, "example2")
    page = driver.page("orders")
    heat = page.panels["W"].map
    times = [_to_plots(driver, heat, heat.box_of((order,)).center()) for order in (2, 3, 4, 5, 6)]
    yield _click_row("an order: Example 2, joint", times)

    choose(page.method, "Two-step")
    driver.settle()
    cells = [(page.panels[block].map, cell) for block in ("H", "G1") for cell in ((2, 1), (2, 2), (3, 2))]
    times = [_to_plots(driver, heat, heat.box_of(cell).center()) for heat, cell in cells]
    yield _click_row("an order: Example 2, two-step", times)

    for method in ("joint", "two-step"):
        times = []
        for key in ("example1", "example2", "example3"):
            _example(driver, key)
            _change(driver, Settings(method=method))
            times.append(_to_plots(driver, driver.page("partition").swap))
        yield _click_row(f"a partition: Examples 1 to 3, {method}", times)


def drag(driver):
    """Example 2's zero swings across the unit circle, while simulations and fits follow it."""
    _example(driver, "example2")
    editor = driver.page("bench").editor
    fits = []
    driver.shell.fitting.result_changed.connect(lambda: fits.append(time.perf_counter()))
    rate = driver.frames_per_second(
        editor, lambda t: editor.pixel_of(-1.2 - 0.8 * math.cos(3 * t), 0), lambda: editor.selected, 4.0
    )
    measured = f"{rate:.0f} frames and {len(fits) / 4:.0f} new estimates a second"
    yield Row("Dragging a zero", measured, "60 frames a second", rate >= 60)


def large_file(driver):
    """An import lasts until the traces are ready. The first after start-up also brings up the workspace."""
    shell, path = driver.shell, driver.folder / "large.csv"
    with ProcessPoolExecutor(1, get_context("spawn")) as elsewhere:
        elsewhere.submit(_write_large_file, path).result()

    reading, gaps = _timed_import(driver, path)
    yield _stall_row(f"import of 1 million × 8 from CSV, as the first file ({reading:.1f} s)", gaps)
    with driver.stalls() as gaps:
        fit = _timed_fit(driver)
    yield _stall_row(f"fit of 1 million × 8 ({fit:.1f} s)", gaps)
    yield _stall_row("that import as a later file", _timed_import(driver, path)[1])
    driver.settle()
    yield _pan(driver, shell.page("data").plot.traces)
    yield _cancel_row("fit of 1 million × 8", _cancellations(driver, lambda: _fit_afresh(shell), fit))
    yield _cancel_row("import of that file", _cancellations(driver, lambda: shell.open(path), reading))


def flexible_structure(driver):
    """With the Model step in sight, the slowest to draw, until its standard errors and the bands are in."""
    if not FLEXIBLE_STRUCTURE.exists():
        yield Row("The flexible structure", "skipped: it is not in ../shared/data")
        return
    shell = driver.shell
    shell.open(FLEXIBLE_STRUCTURE)
    driver.wait_until(lambda: shell.documents.document.dataset)
    shell.jobs.cancel_labelled()
    driver.page("model")
    whole = shell.documents.document.dataset
    six = whole.with_role([k for k in range(whole.raw.channels) if k not in SIX_CHANNELS], "unused")
    for dataset in (six, whole):
        with driver.stalls() as gaps:
            _fit_afresh(shell, dataset)
            fit = _timed_fit(driver)
        work = f"fit of the flexible structure, {len(dataset.used)} channels"
        yield _stall_row(f"{work} (order {shell.fitting.current.spectral_factor.order}, {fit:.1f} s)", gaps)
        yield _cancel_row(work, _cancellations(driver, lambda: _fit_afresh(shell), fit))


def first_answer(driver):
    """From the end of reading until the first plot of the model is painted, and until the verdicts are in."""
    from tests.benchmarks.peers import RECORDINGS

    if not FLEXIBLE_STRUCTURE.exists():
        yield Row("The first answer", "skipped: the recordings are not in ../shared/data")
        return
    with ProcessPoolExecutor(1, get_context("spawn")) as elsewhere:
        peer = elsewhere.submit(_n4sid_seconds).result()
    _example(driver, "example1")
    times = {}
    for path in sorted(RECORDINGS.iterdir()):
        if path.suffix not in (".md", ".cfg") and (seconds := _to_first_answer(driver, path)):
            times[path.name] = seconds
    first = {name: plotted for name, (plotted, _) in times.items()}
    median = statistics.median(first.values())
    slow = [f"{name} {seconds:.1f} s" for name, seconds in first.items() if seconds > 2 * peer]
    measured = f"median {median:.2f} s; over the target: {', '.join(slow) or 'none'}"
    yield Row(f"First answer, {len(times)} recordings", measured, f"2 times N4SID's {peer:.2f} s", not slow)
    judged = [seconds for _, seconds in times.values()]
    yield Row("Their verdicts", f"median {statistics.median(judged):.2f} s, slowest {max(judged):.1f} s")


def wide_panel(driver):
    """Two thousand samples of 300 channels that share three sources."""
    import numpy as np
    from scipy.signal import lfilter

    from lowrank_gui.core.data.recording import Recording
    from lowrank_gui.model.dataset import DataSet

    shell = driver.shell
    _example(driver, "example1")
    draw = np.random.default_rng(0).standard_normal
    sources = np.column_stack([lfilter([1], [1, -pole], draw(2000)) for pole in (0.9, 0.6, -0.3)])
    dataset = DataSet("panel", Recording(sources @ draw((3, 300)) + draw((2000, 300))))
    with driver.stalls() as gaps:
        shell.documents.edit("Open", shell.documents.document.adding(dataset))
        fit = _timed_fit(driver)
    yield _stall_row(f"fit of 300 channels ({fit:.1f} s)", gaps)
    yield _cancel_row("fit of 300 channels", _cancellations(driver, lambda: _fit_afresh(shell), fit))


def monte_carlo(driver):
    """From the click on Run until the last fit is in the chart.

    The page starts its workers when it opens. Cold is Run pressed at once, with new workers.
    """
    from lowrank_gui.controllers.montecarlo import MonteCarloController
    from lowrank_gui.core.simulation.montecarlo.runner import StudyRunner
    from lowrank_gui.core.simulation.montecarlo.study import JOINT, TWO_STEP

    _example(driver, "example1")
    studies, page = driver.shell.find(MonteCarloController), driver.page("montecarlo")

    def run(**changes):
        studies.study = replace(studies.study, seed=studies.study.seed + 1, **changes)
        driver.click(page.run)

    def finished():
        result = studies.chart and studies.chart.result
        return result and result.study == studies.study and len(result.trials) == result.study.size

    for estimator in (JOINT, TWO_STEP):
        studies.runner.close()
        studies.runner = StudyRunner()
        for workers in ("cold", "warm"):
            with driver.stalls() as gaps:
                run(runs=100, estimators=(estimator,))
                seconds = driver.wait_until(finished)
                driver.settle()
            yield Row(
                f"Monte Carlo, 100 runs of Example 1: {estimator.name.lower()}, {workers} workers",
                f"{seconds:.1f} s, longest stall {max(gaps):.0f} ms",
                "under 3 s and 50 ms",
                seconds < 3 and max(gaps) < 50,
            )

    times = []
    for _ in MOMENTS:
        run(runs=2000)
        driver.pause(0.7)
        times.append(driver.cancel(_workers_idle(studies.runner._pool)))
    yield _cancel_row("study", times)


def _example(driver, key):
    from lowrank_gui.controllers.bench import BenchController
    from lowrank_gui.core.simulation.designs.examples import EXAMPLES

    driver.shell.find(BenchController).load(EXAMPLES[key].design)
    driver.settle()


def _change(driver, settings):
    documents = driver.shell.documents
    documents.edit("Settings", documents.document.with_dataset(documents.document.dataset, settings))
    driver.settle()


def _to_plots(driver, widget, position=None):
    from lowrank_gui.controllers.live_plots import LivePlotController
    from tests.benchmarks.window_driver import Paints

    shell = driver.shell
    live, before = shell.find(LivePlotController), shell.fitting.fit
    plots, painted = (shell.dock("bode").plot.magnitude, shell.dock("roots").plot), set()

    def note(plot):
        if shell.fitting.fit is not before and not live.stale:
            painted.add(plot)

    watchers = [Paints(plot, lambda plot=plot: note(plot)) for plot in plots]
    driver.click(widget, position)
    seconds = driver.wait_until(lambda: len(painted) == len(watchers))
    driver.settle()
    return 1000 * seconds


def _n4sid_seconds():
    """On the flexible structure's six channels, as in the benchmark of the numerics."""
    from tests.benchmarks.harness import seconds
    from tests.benchmarks.peers import FLEXIBLE, n4sid, recorded

    y = recorded(*FLEXIBLE)
    return seconds(lambda: n4sid(y[: len(y) // 2], 2, 60, 40), 3)


def _to_first_answer(driver, path):
    """The seconds to the first plot and to the verdicts. None if the file needs a choice, or is refused."""
    from lowrank_gui.controllers.importing import ImportController
    from lowrank_gui.controllers.live_plots import LivePlotController
    from lowrank_gui.model.document import Document
    from lowrank_gui.views.plots.plot import Plot
    from tests.benchmarks.window_driver import Paints

    shell, moments = driver.shell, {}
    live, importer = shell.find(LivePlotController), shell.find(ImportController)
    shell.documents.reset(Document())
    driver.settle()

    def note(name, happened):
        if happened:
            moments.setdefault(name, time.perf_counter())

    def opened():
        note("read", shell.documents.document.dataset)

    def ended():
        note("judged", shell.fitting.fit)
        refused = shell.fitting.error or not (shell.jobs.busy() or "read" in moments)
        return refused or (len(moments) == 3 and bool(watch))

    watch = [
        Paints(plot, lambda: note("plotted", live.picture)) for plot in shell.dock("bode").findChildren(Plot)
    ]
    shell.documents.changed.connect(opened)
    shell.open(path)
    driver.wait_until(ended)
    shell.documents.changed.disconnect(opened)
    importer.dismiss()
    return (
        (moments["plotted"] - moments["read"], moments["judged"] - moments["read"])
        if len(moments) == 3
        else None
    )


def _write_large_file(path):
    """Eight channels of rank 2 and order 4, with a little sensor noise, to seven digits."""
    import numpy as np

    from lowrank_gui.core.simulation.designs.design import Design

    values = Design.random(2, 6, 4, seed=1).replace(samples=1_000_000, snr_db=30).simulate().y
    np.savetxt(path, values, "%.7g", ",", header=",".join("abcdefgh"), comments="")


def _pan(driver, traces):
    """The slowest of three zooms, with all eight channels in sight."""
    from PySide6.QtCore import QPointF

    centre, rates = QPointF(traces.viewport().rect().center()), []
    for samples in (800_000, 30_000, 1_000):
        traces.box.setXRange(500_000 - samples / 2, 500_000 + samples / 2, padding=0)
        rates.append(
            driver.frames_per_second(
                traces,
                lambda t: centre + QPointF(centre.x() / 5 * math.sin(9 * t), 0),
                lambda: traces.box.viewRange()[0][0],
                1.5,
            )
        )
    work = f"Panning 1 million × {traces.lanes} samples"
    return Row(work, f"{min(rates):.0f} frames a second", "30", min(rates) >= 30)


def _fit_afresh(shell, dataset=None):
    """Fit with nothing in the cache."""
    from lowrank_gui.core.numerics.cache import StageCache

    document = shell.documents.document
    shell.fitting._cache = StageCache()
    if dataset is None or dataset is document.dataset:
        shell.fitting.refit()
    else:
        shell.documents.edit("Choose channels", document.with_dataset(dataset))


def _timed_import(driver, path):
    documents, data = driver.shell.documents, driver.shell.page("data").controller
    before = documents.document.dataset
    with driver.stalls() as gaps:
        driver.shell.open(path)
        return driver.wait_until(lambda: documents.document.dataset is not before and data.current), gaps


def _timed_fit(driver):
    """The seconds to the final estimate. What follows from it is waited for, but not counted."""
    seconds = driver.wait_until(lambda: driver.shell.fitting.state == "done")
    driver.settle()
    return seconds


def _cancellations(driver, start, seconds):
    times = []
    for moment in MOMENTS:
        start()
        driver.pause(moment * seconds)
        times.append(driver.cancel())
    return [each for each in times if each is not None]


def _workers_idle(pool):
    """A test that every task given to the pool so far has ended."""
    return lambda: not pool._pending_work_items


def _click_row(work, times):
    measured = f"{statistics.median(times):.0f} ms, slowest of {len(times)} {max(times):.0f} ms"
    return Row(f"Click on {work}", measured, "under 100 ms", max(times) < 100)


def _stall_row(work, gaps):
    return Row(f"Longest stall: {work}", f"{max(gaps):.0f} ms", "under 50 ms", max(gaps) < 50)


def _cancel_row(work, times):
    measured = f"{max(times):.0f} ms, slowest of {len(times)}"
    return Row(f"Cancel: {work}", measured, "within 200 ms", max(times) <= 200)


def main(name):
    from tests.benchmarks.window_driver import drive

    def report(driver):
        for row in globals()[name](driver):
            print(json.dumps(asdict(row)), flush=True)

    return drive(report)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
