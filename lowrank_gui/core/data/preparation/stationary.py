"""The step that makes each channel stationary, by a logarithm and differences where it needs them.

A channel is differenced while the augmented Dickey-Fuller test (Said and Dickey, 1984) leaves a unit root
possible, or a slow drift holds much of its variance. It takes a logarithm first if its changes grow with its
level, by Box and Cox's (1964) likelihood. Channels that an identity ties are treated alike, which keeps it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.identities import find_identities
from lowrank_gui.core.data.preparation.shaping import StepInput
from lowrank_gui.core.data.preparation.steps import PreparationStep, step_error
from lowrank_gui.core.data.recording import Recording, joined
from lowrank_gui.core.data.runs import Starts, centred, run_slices
from lowrank_gui.core.data.series import standardise
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.tolerances import LOG_GAIN, SLOW_SHARE, UNIT_ROOT
from lowrank_gui.core.wording.numbers import listed

CODES = {
    "0": "as it is",
    "1": "difference",
    "2": "difference twice",
    "log0": "log",
    "log1": "log, difference",
    "log2": "log, difference twice",
}
"""The treatments, by the codes that the step's ``choices`` hold."""
_FEWEST, _JUDGED, _MOST_LAGS = 20, 100_000, 12


@dataclass(frozen=True)
class Treatment:
    """What is done to one channel, and why. Its values lie ``spacing`` samples apart."""

    channel: int
    log: bool
    differences: int
    spacing: int
    reason: str

    @property
    def code(self) -> str:
        return f"{'log' * self.log}{self.differences}"

    def unit(self, unit: str) -> str:
        return " ".join(filter(None, [("", "Δ", "Δ²")[self.differences], "log" * self.log, unit]))


def make_stationary(work: StepInput, choices: str = "") -> Recording:
    """Each run loses as many rows as the most differences, so that rows stay aligned."""
    old, chosen = work.recording, treatments(work, choices)
    values, units = old.values.copy(), list(old.units)
    for one in chosen:
        column = np.log(values[:, one.channel]) if one.log else values[:, one.channel]
        for _ in range(one.differences):
            column = _difference(column, old.starts, one.spacing)
        values[:, one.channel], units[one.channel] = column, one.unit(units[one.channel])
    notes = [
        f"Made stationary ({words}): {', '.join(names)}."
        for code, words in CODES.items()
        if (names := [old.names[one.channel] for one in chosen if one.code == code != "0"])
    ]
    new = replace(old, values=values, units=tuple(units), notes=(*old.notes, *notes))
    lost = max((one.differences for one in chosen), default=0)
    if not (runs := [run.select(start=lost) for run in new.runs if run.samples > lost]):
        raise step_error(f"Too few samples are left to take {lost} differences of.")
    return joined(runs)


def treatments(work: StepInput, choices: str = "") -> tuple[Treatment, ...]:
    """One for each chosen channel. ``choices`` has their codes, between commas. An empty one is automatic."""
    codes = [code.strip() for code in choices.split(",")] if choices else [""] * len(work.channels)
    if len(codes) != len(work.channels) or not set(codes) <= {"", *CODES}:
        raise step_error(
            f"The choices must be {len(work.channels)} codes between commas, one for each channel: "
            f"{', '.join(CODES)}, or nothing to let the data choose."
        )
    recording = work.recording
    found = {channel: _automatic(channel, column, recording.starts) for channel, column in work.columns()}
    for group in _tied(recording, work.channels) if "" in codes else ():
        plain = {k: _automatic(k, recording.values[:, k], recording.starts, logs=False) for k in group}
        most = max(one.differences for one in plain.values())
        for k in group:
            reason = f"keeps its identity with {listed([recording.names[j] for j in group if j != k], 3)}"
            if (found[k].log, found[k].differences) != (False, most):
                found[k] = replace(plain[k], differences=most, reason=reason)
    for k, code in zip(work.channels, codes, strict=True):
        if code:
            found[k] = replace(
                found[k], log=code[0] == "l", differences=int(code[-1]), reason="is treated as you set it"
            )
    if bad := [k for k, one in found.items() if one.log and (recording.values[:, k] <= 0).any()]:
        names = listed([recording.names[k] for k in bad])
        raise step_error(f"The logarithm needs positive values, and there are others in {names}.", bad)
    return tuple(found.values())


def last_place(steps: Sequence[PreparationStep]) -> int | None:
    """Where the last step of this kind stands."""
    return max((k for k, step in enumerate(steps) if step.kind == "make_stationary"), default=None)


def treatments_of(
    step: PreparationStep, before: Recording, progress: Progress = silent
) -> tuple[Treatment, ...]:
    """What a step of this kind does to the recording that it meets."""
    return treatments(StepInput.of(before, step.channels, progress), step.get("choices", ""))


def with_choice(
    steps: Sequence[PreparationStep], count: int, places: Sequence[int], code: str
) -> tuple[PreparationStep, ...]:
    """The steps, with the last of this kind told ``code`` for some of its ``count`` channels."""
    if (last := last_place(steps)) is None:
        return tuple(steps)
    codes = (steps[last].get("choices") or "," * (count - 1)).split(",")
    codes = [code if k in places else old for k, old in enumerate(codes)]
    step = PreparationStep.of(
        "make_stationary", steps[last].channels, choices=",".join(codes) if any(codes) else None
    )
    return (*steps[:last], step, *steps[last + 1 :])


def _automatic(channel: int, column: Array, starts: Starts, logs: bool = True) -> Treatment:
    rows = np.flatnonzero(~np.isnan(column))
    if len(rows) < _FEWEST:
        return Treatment(channel, False, 0, 1, "has too few values to judge")
    spacing = int(np.bincount(np.diff(rows)).argmax())
    if not _wanders(column, starts, spacing):
        return Treatment(channel, False, 0, spacing, "returns to its level")
    log = logs and bool(column[rows].min() > 0.0) and _grows_with_level(column, starts, spacing)
    changes = _difference(np.log(column) if log else column, starts, spacing)
    twice = _wanders(changes, starts, spacing)
    reason = ("wanders, and so does its rate" if twice else "wanders") + (
        ", by steps that grow with its level" * log
    )
    return Treatment(channel, log, 1 + twice, spacing, reason)


def _difference(column: Array, starts: Starts, lag: int) -> Array:
    changes = np.full(len(column), np.nan)
    for run in run_slices(starts, len(column)):
        changes[run][lag:] = column[run][lag:] - column[run][:-lag]
    return changes


def _wanders(column: Array, starts: Starts, spacing: int) -> bool:
    """Whether a difference is needed. One that would raise the variance never is."""
    level, changes = centred(column[:, None], starts)[:, 0], _difference(column, starts, spacing)
    present, known = level[~np.isnan(level)], np.flatnonzero(~np.isnan(changes))
    if len(known) < _FEWEST or np.ptp(present) <= 1e-12 * np.nanmax(np.abs(column)):
        return False
    if np.var(changes[known]) >= np.var(present):
        return False
    slow = np.mean([np.mean(part) ** 2 for part in np.array_split(present, 8)]) / np.mean(present**2)
    if slow > max(SLOW_SHARE, 50.0 / len(present)):
        return True
    known = known[:_JUDGED]
    return _dickey_fuller(level[known - spacing], changes[known]) > UNIT_ROOT


def _dickey_fuller(levels: Array, changes: Array) -> float:
    """The t statistic of the level in a regression of the next change, with the lags that BIC prefers."""
    lags = min(_MOST_LAGS, len(changes) // 10)
    earlier = [changes[lags - k : len(changes) - k] for k in range(1, lags + 1)]
    table = np.column_stack([np.ones(len(changes) - lags), levels[lags:], *earlier, changes[lags:]])
    root, rows = np.linalg.qr(table, mode="r"), len(table)
    squares = np.maximum(np.cumsum(np.asarray(root)[::-1, -1] ** 2)[::-1][2:], 1e-300)
    size = 2 + int(np.argmin(rows * np.log(squares) + np.log(rows) * np.arange(lags + 1)))
    inverse = np.linalg.pinv(np.asarray(root)[:size, :size])[1]
    error = np.linalg.norm(inverse) * np.sqrt(squares[size - 2] / (rows - size))
    return float(inverse @ np.asarray(root)[:size, -1] / max(error, 1e-300))


def _grows_with_level(column: Array, starts: Starts, spacing: int) -> bool:
    """Whether the changes of the logarithm are the more even. Absolute values keep outliers from deciding."""
    logs = np.log(column)
    raw, relative = (_difference(values, starts, spacing) for values in (column, logs))
    known = ~np.isnan(raw)
    plain, logged = (np.mean(np.abs(part[known] - np.median(part[known]))) for part in (raw, relative))
    return bool(plain > (1.0 + LOG_GAIN) * logged * np.exp(np.mean(logs[known])))


def _tied(recording: Recording, channels: Sequence[int]) -> list[list[int]]:
    """The groups of channels that identities connect."""
    usable = [k for k in sorted(channels) if np.sum(~np.isnan(recording.values[:, k])) >= _FEWEST]
    if len(usable) < 2:
        return []
    try:
        series = standardise(
            recording.values[:, usable], [recording.names[k] for k in usable], recording.starts
        )
    except LowRankError:  # constant or far too large values, of which the fit will tell
        return []
    groups: list[set[int]] = []
    for identity in find_identities(series):
        members = {usable[series.columns[k]] for k in (identity.channel, *identity.terms)}
        touching = [group for group in groups if group & members]
        groups = [group for group in groups if not group & members] + [members.union(*touching)]
    return [sorted(group) for group in groups]
