"""Preparation steps as plain values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import isfinite
from typing import Any

from lowrank_gui.core.errors import LowRankError

Parameter = int | float | str | None

PARAMETERS: dict[str, dict[str, type]] = {
    "remove_mean": {},
    "remove_trend": {"degree": int},
    "difference": {"lag": int},
    "shift": {"samples": int},
    "log": {},
    "make_stationary": {"choices": str},
    "scale": {"factor": float},
    "filter": {"low": float, "high": float, "order": int},
    "remove_tone": {"frequency": float},
    "decimate": {"factor": int},
    "resample": {"ratio": float},
    "mark_missing": {"value": float},
    "mark_range": {"start": int, "stop": int},
    "mark_outliers": {"limit": float},
    "mark_clipped": {},
    "split_runs": {"at": int},
    "fill_gaps": {"method": str},
    "trim_gaps": {},
    "drop_empty_rows": {},
    "rename": {"name": str},
    "sort": {},
    "merge_duplicates": {},
    "even_grid": {},
}
"""Each kind of step, with the parameters it takes. Projects and scripts hold these names."""

WHOLE_ROWS = frozenset({"decimate", "resample", "sort", "merge_duplicates", "even_grid", "split_runs"})
"""The kinds that move rows, and so cannot act on some channels only."""

BY_RUN = frozenset(
    {"remove_mean", "remove_trend", "difference", "shift", "filter", "decimate", "resample"}
    | {"mark_outliers", "fill_gaps", "merge_duplicates", "even_grid", "remove_tone"}
)
"""The kinds that act on each run by itself. The others see the whole recording."""


@dataclass(frozen=True)
class PreparationStep:
    """One step. ``channels`` is ``None`` for all. No step adds, drops or reorders channels."""

    kind: str
    channels: tuple[int | str, ...] | None = None
    parameters: tuple[tuple[str, Parameter], ...] = ()

    @classmethod
    def of(
        cls, kind: str, channels: Iterable[int | str] | None = None, **parameters: Parameter
    ) -> "PreparationStep":
        """A checked step, such as ``Step.of("difference", [0, 2], lag=12)``."""
        if not isinstance(kind, str) or kind not in PARAMETERS:
            raise step_error(f"There is no step {kind!r}. The steps are {', '.join(PARAMETERS)}.")
        if channels is not None and kind in WHOLE_ROWS:
            raise step_error(f"The step {kind} acts on all channels, so it takes no list of them.")
        given = {name: value for name, value in sorted(parameters.items()) if value is not None}
        checked = tuple((name, _checked(kind, name, value)) for name, value in given.items())
        return cls(kind, _channels(channels), checked)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "PreparationStep":
        """The step that ``to_json`` wrote."""
        if not isinstance(data, Mapping) or "step" not in data or "kind" in data:
            raise step_error(f'A step is a dictionary such as {{"step": "difference"}}, not {data!r}.')
        parameters = {str(name): value for name, value in data.items() if name not in ("step", "channels")}
        return cls.of(data["step"], data.get("channels"), **parameters)

    def to_json(self) -> dict[str, Any]:
        """A dictionary of plain values, as ``prepare`` takes."""
        channels = {} if self.channels is None else {"channels": list(self.channels)}
        return {"step": self.kind, **channels, **dict(self.parameters)}

    def get(self, name: str, default: Any = None) -> Any:
        return dict(self.parameters).get(name, default)


def step_error(message: str, channels: Iterable[int] = ()) -> LowRankError:
    """The error of a step that is malformed or does not suit the data."""
    return LowRankError(message, code="step", channels=tuple(channels))


def _channels(channels: Iterable[int | str] | None) -> tuple[int | str, ...] | None:
    if channels is None:
        return None
    if isinstance(channels, str) or not isinstance(channels, Iterable):
        channels = [channels]
    try:
        return tuple(dict.fromkeys(c if isinstance(c, str) else c.__index__() for c in channels))
    except AttributeError:
        raise step_error(f"A step's channels are names or column indexes, not {channels!r}.") from None


def _checked(kind: str, name: str, value: Any) -> Parameter:
    wanted = PARAMETERS[kind].get(name)
    if wanted is None:
        raise step_error(
            f"The step {kind} takes {', '.join(PARAMETERS[kind]) or 'no parameter'}, not {name}."
        )
    if wanted is str and isinstance(value, str):
        return value
    if wanted is not str and hasattr(value, "__float__") and isfinite(value) and wanted(value) == value:
        return wanted(value)
    what = {int: "a whole number", float: "a finite number", str: "text"}[wanted]
    raise step_error(f"The {name} of the step {kind} must be {what}, not {value!r}.")
