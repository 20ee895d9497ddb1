"""The saved form of recordings, of how they were read and prepared, and of designs."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.simulation.designs.design import Design, Setting
from lowrank_gui.core.simulation.designs.entry import Entry
from lowrank_gui.files.options import ImportOptions
from lowrank_gui.files.project.schema import (
    COUNT,
    FINITE,
    FLAG,
    POSITIVE,
    TEXT,
    Damaged,
    Form,
    array,
    optional,
    record,
    require,
    sequence,
)


def _as_in_scripts(save: Callable[[Any], dict[str, Any]], read: Callable[[dict[str, Any]], Any]) -> Form:
    """A value saved as the dictionary that scripts pass, whose keys are public and so never change."""

    def checked(saved: Any) -> Any:
        require(isinstance(saved, dict), "is not an object")
        try:
            return read(saved)
        except (LowRankError, TypeError, ValueError, OverflowError) as error:
            raise Damaged(f"cannot be used ({error})") from error

    return Form(save, checked)


STEP = _as_in_scripts(PreparationStep.to_json, PreparationStep.from_json)
IMPORT_OPTIONS = _as_in_scripts(ImportOptions.keywords, ImportOptions.of)

_RECORDING = record(
    Recording,
    values=array(2).checked(lambda values: values.size, "is empty"),
    names=sequence(TEXT),
    units=sequence(TEXT),
    dt=POSITIVE,
    dt_known=FLAG,
    times=optional(array(1)),
    dated=FLAG,
    notes=sequence(TEXT),
    guesses=sequence(TEXT),
    starts=sequence(COUNT),
    filled=sequence(TEXT),
    dt_doubt=TEXT,
    dt_choices=sequence(POSITIVE),
    auxiliary=sequence(TEXT),
    aliases=sequence(sequence(TEXT, 2)),
)
_OLD_GUESS = re.compile(
    "Read as |The file gives no sample time|(Sheet|Variable|Encoding|Separator|Decimal mark|"
    "Names in row|Units in row|First data row|Last data row|Channels in|Time column|Time unit|"
    "Date order|Row order|Missing value|Sample time): "
)
"""How release 1.0, which saved no ``guesses``, began each of them."""


def _read_recording(saved: Any) -> Recording:
    recording: Recording = _RECORDING.read(saved)
    if "guesses" in saved:
        return recording
    return replace(recording, guesses=tuple(filter(_OLD_GUESS.match, recording.notes)))


RECORDING = Form(_RECORDING.save, _read_recording)

_ROOTS = sequence(sequence(FINITE, 2))
_ENTRIES = sequence(sequence(record(Entry, gain=FINITE, zeros=_ROOTS, poles=_ROOTS, delay=COUNT)))

DESIGN = record(
    Design,
    name=TEXT,
    W=_ENTRIES,
    F_u=_ENTRIES,
    samples=COUNT,
    seed=COUNT,
    snr_db=optional(FINITE),
    excitation=TEXT,
    input_variance=POSITIVE,
    means=sequence(FINITE),
    labels=sequence(TEXT),
    units=sequence(TEXT),
    dt=optional(POSITIVE),
    knob=optional(record(Setting, name=TEXT, value=FINITE)),
)
