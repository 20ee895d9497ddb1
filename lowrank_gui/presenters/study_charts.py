"""The values behind each chart of the Monte Carlo page. Workers make them."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.core.simulation.montecarlo.presets import Chart, Focus
from lowrank_gui.core.simulation.montecarlo.results import StudyResult
from lowrank_gui.core.simulation.montecarlo.summaries import ENVELOPE, BoxSummary, coefficient_table, envelope
from lowrank_gui.core.simulation.montecarlo.trials import OMEGA, Choice
from lowrank_gui.core.wording.numbers import counted
from lowrank_gui.core.wording.symbols import written
from lowrank_gui.files.export.tables import Table
from lowrank_gui.presenters.block_names import BLOCK_NAMES
from lowrank_gui.presenters.curves import BodeCurve, RootSet, decibels, degrees

_MOST_POINTS = 1500
_MOST_BARS = 6
_ROUND_OFF = 1e-17


@dataclass(frozen=True, eq=False)
class Boxes:
    """``boxes[estimator][k]`` stands at ``labels[k]``, and ``truth[k]`` is what it should be."""

    labels: tuple[str, ...]
    boxes: tuple[tuple[BoxSummary | None, ...], ...]
    truth: Array | None = None


@dataclass(frozen=True, eq=False)
class Shares:
    """How often each label came out, in percent, for each estimator that makes this choice."""

    title: str
    labels: tuple[str, ...]
    percents: dict[int, Array]
    truth: str = ""


@dataclass(frozen=True, eq=False)
class StudyChart:
    """One chart. Estimators are numbered as in the study, and the number gives the colour."""

    result: StudyResult
    focus: Focus
    blocks: tuple[str, ...]
    entries: tuple[int, int]
    """The shape of the block."""
    title: str = ""
    note: str = ""
    table: Table = field(default_factory=lambda: Table((), ()))
    boxes: Boxes | None = None
    curves: tuple[BodeCurve, ...] = ()
    roots: tuple[RootSet, ...] = ()
    shares: tuple[Shares, ...] = ()
    problem: str = ""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(estimator.name for estimator in self.result.study.estimators)

    @property
    def samples(self) -> int:
        lengths, wanted = self.result.study.lengths, self.focus.samples or self.result.study.design.samples
        return wanted if wanted in lengths else lengths[0]

    @property
    def subject(self) -> str:
        i, j = self.focus.entry
        return self.symbol if self.entries == (1, 1) else f"{self.symbol}[{i + 1},{j + 1}]"

    @property
    def symbol(self) -> str:
        return BLOCK_NAMES[self.focus.block].symbol


def make_chart(result: StudyResult, focus: Focus, progress: Progress) -> StudyChart:
    """The chart for ``focus``, or for the nearest block and entry that the design has."""
    systems = {name: system for name in BLOCKS if (system := result.truth.block(name)) is not None}
    block = focus.block if focus.block in systems else "W"
    shape = systems[block].shape
    entry = focus.entry if focus.entry[0] < shape[0] and focus.entry[1] < shape[1] else (0, 0)
    chart = StudyChart(result, replace(focus, block=block, entry=entry), tuple(systems), shape)
    lacking = 0
    for trial in result.trials if focus.chart != "orders" else ():
        progress(0.0, "")
        lacking += not trial.failure and trial.features(block) is None
    return replace(_MAKERS[focus.chart](chart), problem=_problem(result, block, lacking))


def _problem(result: StudyResult, block: str, lacking: int) -> str:
    sentences, total = [], len(result.trials)
    if failures := result.failures:
        counts = Counter(trial.estimator for trial in failures)
        who = ", ".join(f"{name}: {count}" for name, count in counts.items())
        cause = Counter(trial.failure for trial in failures).most_common(1)[0][0]
        sentences.append(
            f"{len(failures)} of {total} fits failed and are left out ({who}). Most often: {cause}"
        )
    if lacking:
        sentences.append(f"{lacking} of {total} fits gave no {written(block)} and are left out.")
    return " ".join(sentences)


def _coefficients(chart: StudyChart) -> StudyChart:
    found = coefficient_table(chart.result, chart.focus.block, chart.focus.entry, chart.samples)
    rows = [
        (label, name, float(found.truth[k]), *_centre_and_spread(values[:, k]))
        for k, label in enumerate(found.names)
        for name, values in found.values.items()
    ]
    note = "Coefficients of (b0 + b1 z⁻¹ + …) / (1 + a1 z⁻¹ + …). A box holds half of the runs."
    if found.other_degrees:
        note += f" The degrees differ from the truth's in {counted(found.other_degrees, 'fit')}."
        note += " Missing coefficients count as 0, and rare extra ones are not shown."
    boxes = tuple(tuple(BoxSummary.of(column) for column in values.T) for values in found.values.values())
    return replace(
        chart,
        title=f"Coefficients of {chart.subject}, N = {chart.samples}",
        note=note,
        table=Table(("Coefficient", "Estimator", "Truth", "Median", "Mean", "Standard deviation"), rows),
        boxes=Boxes(found.names, boxes, found.truth),
    )


def _centre_and_spread(values: Array) -> tuple[float, ...]:
    if len(values) < 2:
        return (np.nan,) * 3
    return float(np.median(values)), float(values.mean()), float(values.std(ddof=1))


def _bode(chart: StudyChart) -> StudyChart:
    (i, j), block = chart.focus.entry, chart.focus.block
    truth = chart.result.true_features(block).response[:, i, j]
    curves, true_phase = (
        [BodeCurve.of("truth", OMEGA, truth, colour="truth", style="dash", width=3.0)],
        degrees(truth),
    )
    for number, name in enumerate(chart.names):
        if runs := chart.result.features(block, name, chart.samples):
            spread = envelope(np.array([features.response[:, i, j] for features in runs]), truth)
            gains, phases = decibels(spread.gain_limits), true_phase + np.degrees(spread.phase_limits)
            mean = decibels(spread.gain), true_phase + np.degrees(spread.phase)
            bands = (gains[0], gains[1]), (phases[0], phases[1])
            curves.append(BodeCurve(name, OMEGA, *mean, number, "solid", 2.0, *bands))
    return replace(
        chart,
        title=f"{chart.subject}, N = {chart.samples}",
        note=f"Line: the mean estimate. Shaded: the middle {ENVELOPE[1] - ENVELOPE[0]:g} % of the runs.",
        table=_errors(chart).table,
        curves=tuple(curves),
    )


def _roots(chart: StudyChart) -> StudyChart:
    block, sets, thinned = chart.focus.block, [], False
    for number, name in enumerate(chart.names):
        runs = chart.result.features(block, name, chart.samples)
        points = np.cumsum([len(features.poles) + len(features.zeros) for features in runs])
        shown = runs[: int(np.sum(points <= _MOST_POINTS / len(chart.names)))]
        thinned |= len(shown) < len(runs)
        poles = np.concatenate([np.zeros(0, complex), *(features.poles for features in shown)])
        zeros = np.concatenate([np.zeros(0, complex), *(features.zeros for features in shown)])
        sets.append(RootSet(name, poles, zeros, colour=number, cloud=True))
    truth = chart.result.truth.roots(block)
    sets.append(
        RootSet("truth", truth.poles, truth.zeros, truth.delays, "truth", scalar=chart.entries == (1, 1))
    )
    return replace(
        chart,
        title=f"Poles and zeros of {chart.symbol}, N = {chart.samples}",
        note="Crosses are poles and circles are zeros." + " Only the first runs are drawn." * thinned,
        table=_errors(chart).table,
        roots=tuple(sets),
    )


def _orders(chart: StudyChart) -> StudyChart:
    result, truth = chart.result, chart.result.truth
    true = {
        "Rank": (truth.rank,),
        "Order of W": (truth.spectral_factor.order,),
        "Phase of W1": truth.verdict("W1").phase,
    }
    by_title: dict[str, dict[int, Counter[Choice]]] = {}
    for number, name in enumerate(chart.names):
        for title, counts in result.choices(name, chart.samples).items():
            by_title.setdefault(title, {})[number] = counts
    runs = [len(result.select(name, chart.samples)) for name in chart.names]
    titles = sorted(by_title, key=lambda title: (title not in true, title))
    rows = [
        (title, chart.names[number], _label(choice), count, 100 * count / runs[number])
        for title in titles
        for number, counts in by_title[title].items()
        for choice, count in counts.most_common()
    ]
    return replace(
        chart,
        note=f"How often each choice was made at N = {chart.samples}, in percent of all runs.",
        table=Table(("Choice", "Estimator", "Value", "Runs", "Percent"), rows),
        shares=tuple(_shares(title, by_title[title], runs, true.get(title)) for title in titles),
    )


def _shares(title: str, counts: dict[int, Counter[Choice]], runs: list[int], truth: Any) -> Shares:
    common = [choice for choice, _ in sum(counts.values(), Counter()).most_common()]
    shown = sorted({*common[: _MOST_BARS - 1], *([] if truth is None else [truth])})
    groups = [[choice] for choice in shown]
    labels = [_label(choice) for choice in shown]
    if rare := [choice for choice in common if choice not in shown]:
        groups.append(rare)
        labels.append("other" if len(rare) > 1 else _label(rare[0]))
    percents = {
        number: np.array([100 * sum(found[choice] for choice in group) / runs[number] for group in groups])
        for number, found in counts.items()
    }
    return Shares(title, tuple(labels), percents, "" if truth is None else _label(truth))


def _label(choice: Choice) -> str:
    return choice if isinstance(choice, str) else str(choice[0] if len(choice) == 1 else choice)


def _errors(chart: StudyChart) -> StudyChart:
    result, block, lengths = chart.result, chart.focus.block, sorted(chart.result.study.lengths)
    errors = {name: [result.errors(block, name, samples) for samples in lengths] for name in chart.names}
    boxes = {
        name: tuple(BoxSummary.of(np.maximum(each, _ROUND_OFF)) for each in found)
        for name, found in errors.items()
    }
    rows = [
        (
            name,
            samples,
            box.median,
            box.lower_quartile,
            box.upper_quartile,
            len(runs),
            int(np.isnan(runs).sum()),
        )
        for name in chart.names
        for samples, box, runs in zip(lengths, boxes[name], errors[name], strict=True)
        if box is not None
    ]
    header = ("Estimator", "N", "Median error", "Lower quartile", "Upper quartile", "Runs", "Failed")
    return replace(
        chart,
        title=f"Error of {chart.symbol}",
        note="‖estimate − truth‖ / ‖truth‖ of the frequency response. A box holds half of the runs.",
        table=Table(header, rows),
        boxes=Boxes(tuple(map(str, lengths)), tuple(boxes.values())),
    )


_MAKERS: dict[Chart, Callable[[StudyChart], StudyChart]] = {
    "coefficients": _coefficients,
    "bode": _bode,
    "roots": _roots,
    "orders": _orders,
    "errors": _errors,
}
