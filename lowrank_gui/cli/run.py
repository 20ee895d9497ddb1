"""What ``lowrank-id`` does with its options: the same calls as the window and a script make."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

import numpy as np

from lowrank_gui.cli.options import columns
from lowrank_gui.cli.recordings import chosen_runs, load_runs
from lowrank_gui.cli.signals import ModelUse, use_model, wanted
from lowrank_gui.core.analysis.feedback import DirectPredictor, FeedbackPair, direct_predictor, feedback_pair
from lowrank_gui.core.analysis.validation import Validation, validate
from lowrank_gui.core.data.preparation.prepare import prepare, settled
from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.selection import picked, pieces
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.identify import identify
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.settings import Settings
from lowrank_gui.files.export.formats import check_not_source, check_suffix
from lowrank_gui.files.export.work import Rows, Work
from lowrank_gui.files.load import load
from lowrank_gui.files.options import ImportOptions, options_from


@dataclass(frozen=True, eq=False)
class Outcome:
    """The model, how it was obtained, and whatever else was asked for."""

    model: Identification
    work: Work
    validation: Validation | None = None
    direct: DirectPredictor | None = None
    pair: FeedbackPair | None = None
    use: ModelUse = field(default_factory=ModelUse)
    blocks: tuple[str, ...] = ()
    """Those whose step responses were asked for."""


def run(asked: Namespace) -> Outcome:
    """Read, prepare, identify, and then validate."""
    for target in asked.export:
        check_suffix(target)
    for target in filter(None, [*asked.export, asked.rebuild]):
        for source in (*asked.files, asked.validate or ""):
            check_not_source(target, source)
    reading, steps = options_from(asked), tuple(PreparationStep.from_json(step) for step in asked.prepare)
    raw = load_runs(asked, reading)
    data = prepare(raw, steps)
    outputs, inputs, settings = _choices(asked, data)
    runs, held_runs = chosen_runs(asked, data)
    estimation, held_out = _ranges(asked, data, runs)

    def signals(recording: Recording, used: Sequence[Rows]) -> tuple[Recording, Recording | None]:
        y, u = ([data.names[k] for k in part] for part in (outputs, inputs))
        return picked(recording, y, used), picked(recording, u, used) if u else None

    fitted = signals(data, pieces(data, estimation, runs))
    model = identify(*fitted, **settings.keywords())
    options, (source, *more) = ImportOptions.of(reading), asked.files
    work = Work(model, raw, source, options, steps, outputs, inputs, estimation, held_out, settings)
    work = replace(work, title=Path(source).name, runs=runs, held_runs=held_runs, more_sources=tuple(more))
    outcome = Outcome(model, work, blocks=tuple(asked.block))
    other = prepare(load(asked.validate, **reading), settled(raw, steps)) if asked.validate else data
    judged = pieces(other, held_out, held_runs or (runs if held_out else None))
    if wanted(asked):
        record = signals(other, pieces(other, None))
        outcome = replace(outcome, use=use_model(asked, model, record, fitted, slice(*judged[-1])))
    if held_out or held_runs or asked.validate:
        outcome = replace(outcome, validation=validate(model, *signals(other, judged)))
    if asked.direct_f_plus:
        direct = direct_predictor(model, *fitted, method=asked.direct_f_plus)
        outcome = replace(outcome, direct=direct)
    if asked.feedback_s is not None:
        outcome = replace(outcome, pair=feedback_pair(model, _parameter(asked.feedback_s, model)))
    return outcome


def _choices(asked: Namespace, data: Recording) -> tuple[tuple[int, ...], tuple[int, ...], Settings]:
    """The output and input columns, and the settings with y1 counted among the outputs."""
    inputs = columns(asked.inputs, data) or ()
    outputs = columns(asked.channels, data) or tuple(k for k in range(data.channels) if k not in inputs)
    if both := [data.names[k] for k in outputs if k in inputs]:
        raise LowRankError(f"{both[0]} cannot be both an output and an input.")
    y1 = columns(asked.y1, data)
    if stray := [data.names[k] for k in y1 or () if k not in outputs]:
        raise LowRankError(f"{stray[0]} cannot be in y1, because it is not among the outputs.")
    settings = Settings(
        **{one.name: getattr(asked, one.name) for one in fields(Settings) if one.name in asked}
    )
    return outputs, inputs, replace(settings, y1=y1 and tuple(outputs.index(k) for k in y1))


def _ranges(asked: Namespace, data: Recording, runs: tuple[int, ...] | None) -> tuple[Rows, Rows | None]:
    samples = data.samples
    start, stop = asked.range or (0, None)
    stop = samples if stop is None else stop
    if not start < stop <= samples:
        raise LowRankError(f"The range {start}:{stop} is not within the {samples:,} samples.")
    if asked.hold_out is None:
        return (start, stop), None
    used = np.concatenate([np.arange(*rows) for rows in pieces(data, (start, stop), runs)])
    middle = int(used[min(int(len(used) * (1.0 - asked.hold_out)), len(used) - 1)])
    return (start, middle), (middle, stop)


def _parameter(given: object, model: Identification) -> System:
    shape = (model.rank, len(model.y2))
    try:
        gain = np.broadcast_to(np.asarray(given, dtype=float), shape)
    except (TypeError, ValueError):
        raise LowRankError(f"S must be a number or a {shape[0]} × {shape[1]} matrix of numbers.") from None
    return System.delay(model.rank) @ System.gain(gain)
