"""The saved form of a model, with its evidence and uncertainty, and of the settings that gave it."""

from itertools import groupby
from typing import Any

import numpy as np

from lowrank_gui.core.estimators.table import ESTIMATORS
from lowrank_gui.core.findings import SavedFinding
from lowrank_gui.core.lti.delayed import apart, delay_free, with_delays
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.evidence import RankEvidence, RankTable
from lowrank_gui.core.results.excerpt import Excerpt
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.results.identities import Identity
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.results.partitions import Partition
from lowrank_gui.core.results.time_base import TimeBase
from lowrank_gui.core.results.uncertainty import Uncertainty
from lowrank_gui.core.settings import Settings
from lowrank_gui.files.project.schema import (
    COUNT,
    FINITE,
    FLAG,
    INTEGER,
    NUMBER,
    POSITIVE,
    TEXT,
    Form,
    array,
    choice,
    mapping,
    one_of,
    optional,
    read_at,
    record,
    require,
    sequence,
)

MAX_ADVANCE = 1000
MAX_DEAD_TIME = 10_000_000

CHANNELS = sequence(COUNT)
NAMES = sequence(TEXT)
METHOD = TEXT.checked(ESTIMATORS.__contains__, f"is not one of {', '.join(ESTIMATORS)}")
_PAIR = optional(sequence(COUNT, 2))
_MATRIX = array(2, finite=True)

SETTINGS = record(
    Settings,
    rank=optional(COUNT),
    y1=optional(CHANNELS),
    method=METHOD,
    order=optional(COUNT),
    max_order=optional(COUNT),
    h_orders=_PAIR,
    g_orders=_PAIR,
    input_orders=optional(sequence(COUNT)),
    criterion=choice("bic", "aic"),
    refine=optional(FLAG),
    delays=optional(sequence(COUNT)),
    input_delays=optional(sequence(COUNT)),
    band=optional(sequence(optional(FINITE), 2)),
)

_STATES = record(
    System,
    A=_MATRIX,
    B=_MATRIX,
    C=_MATRIX,
    D=_MATRIX,
    advance=COUNT.checked(lambda samples: samples <= MAX_ADVANCE, "is too large"),
)
_DELAYS = sequence(INTEGER.checked(lambda samples: abs(samples) <= MAX_DEAD_TIME, "is too large"))


def _save_system(system: System) -> dict[str, Any]:
    core, outputs, inputs = apart(system)
    held = {} if core is system else {"output_delays": list(outputs), "input_delays": list(inputs)}
    return {**_STATES.save(core), **held}


def _read_system(saved: Any) -> System:
    core = _STATES.read(saved)
    delays = [read_at(key, _DELAYS, saved.get(key, [])) for key in ("output_delays", "input_delays")]
    require(tuple(map(len, delays)) in ((0, 0), core.shape), "does not have a dead time for each channel")
    return with_delays(core, *delays)


SYSTEM = Form(_save_system, _read_system)


def _save_copies(systems: tuple[System, ...]) -> list[dict[str, Any]]:
    """There can be thousands, so each run of systems of one size becomes four arrays."""
    cores = map(delay_free, systems)  # They have the dead times of their estimate, which saves them.
    runs = [list(run) for _, run in groupby(cores, lambda system: (system.order, system.shape))]
    return [{key: np.array([getattr(system, key) for system in run]) for key in "ABCD"} for run in runs]


def _read_copies(saved: Any) -> tuple[System, ...]:
    systems = []
    for run in sequence(mapping(array(3, finite=True))).read(saved):
        require(set(run) == set("ABCD") and run["D"].size, "does not hold A, B, C and D")
        require(len({len(stacked) for stacked in run.values()}) == 1, "holds stacks of unequal length")
        systems += [SYSTEM.read({key: run[key][k] for key in run}) for k in range(len(run["D"]))]
    return tuple(systems)


_COPIES = Form(_save_copies, _read_copies)
_UNCERTAINTY = record(
    Uncertainty, W=("spectral_factor", _COPIES), F_u=("input_response", _COPIES), step=POSITIVE
)

_RANK_TABLE = record(
    RankTable,
    ranks=sequence(COUNT),
    orders=sequence(COUNT),
    bic=array(2),
    explained=array(2),
    columns=CHANNELS,
    refined=FLAG,
).checked(
    lambda table: (
        table.bic.shape == (len(table.ranks), len(table.orders))
        and table.explained.shape == (len(table.ranks), len(table.columns))
    ),
    "does not have one row for each rank",
)

_IDENTITY = record(
    Identity, channel=COUNT, terms=CHANNELS, weights=sequence(FINITE), offset=FINITE, error=FINITE, exact=FLAG
).checked(
    lambda identity: len(identity.terms) == len(identity.weights), "does not have a weight for each term"
)

_RANK_EVIDENCE = record(
    RankEvidence,
    rank=COUNT,
    verdict=choice("exact", "near", "full"),
    clear=FLAG,
    text=TEXT,
    omega=array(1),
    eigenvalues=array(2),
    singular_values=array(1),
    shares=array(1),
    shared=optional(COUNT),
    table=optional(_RANK_TABLE),
    above_noise=array(1),
    noise=choice("white", "coloured", "unexplained", "none"),
    identities=sequence(_IDENTITY),
).checked(
    lambda evidence: (
        len(evidence.eigenvalues) == len(evidence.omega)
        and len(evidence.above_noise) in (0, len(evidence.omega))
    ),
    "has arrays of unequal length",
)

_PARTITION = record(
    Partition,
    y1=CHANNELS,
    y2=CHANNELS,
    admissible=FLAG,
    conditioning=NUMBER,
    stable=FLAG,
    causal=FLAG,
    text=TEXT,
)

_ORDER_TABLE = record(
    OrderTable,
    setting=TEXT,
    axes=NAMES,
    orders=sequence(sequence(COUNT)),
    bic=array(1, 2),
    aic=array(1, 2),
    chosen=sequence(COUNT),
    least=sequence(NUMBER),
).checked(
    lambda table: (
        table.bic.shape == table.aic.shape == tuple(map(len, table.orders))
        and len(table.axes) == table.bic.ndim
        and len(table.least) in (0, 2)
    ),
    "does not have one value for each order",
)

_FINDING = record(
    SavedFinding,
    code=TEXT,
    text=TEXT,
    topic=choice("data", "rank", "partition", "orders", "model"),
    advice=TEXT,
    level=choice("info", "warning"),
    channels=CHANNELS,
)

_MODEL_ENTRIES: dict[str, Any] = {
    "W": ("spectral_factor", SYSTEM),
    "H": ("relation", optional(SYSTEM)),
    "F_u": ("input_response", optional(SYSTEM)),
    "y1": CHANNELS,
    "y2": CHANNELS,
    "names": NAMES,
    "input_names": NAMES,
    "dt": POSITIVE,
    "noise": array(1, finite=True),
    "means": array(1),
    "exact": FLAG,
    "signal_band": sequence(FINITE, 2),
    "uncertainty": optional(_UNCERTAINTY),
    "excerpt": optional(
        record(Excerpt, y=array(2), u=array(2), starts=sequence(COUNT), lags=sequence(INTEGER))
    ),
}

_IDENTIFICATION = record(
    Identification,
    **_MODEL_ENTRIES,
    method=METHOD,
    samples=COUNT,
    refined=FLAG,
    refinable=FLAG,
    time_base=record(TimeBase, stretch=POSITIVE, onsets=sequence(COUNT), input_onsets=sequence(COUNT)),
    noise_error=optional(array(1)),
    rank_evidence=_RANK_EVIDENCE,
    partitions=sequence(_PARTITION),
    order_tables=mapping(_ORDER_TABLE),
    warnings=sequence(_FINDING),
)


def _sizes_agree(model: Model) -> bool:
    channels, perturbed = len(model.names), model.uncertainty or Uncertainty()
    partitions: list[Model | Partition] = [
        model,
        *(model.partitions if isinstance(model, Identification) else ()),
    ]
    identities = model.rank_evidence.identities if isinstance(model, Identification) else ()
    shapes = [
        *(
            (system, (channels, len(model.y1)))
            for system in (model.spectral_factor, *perturbed.spectral_factor)
        ),
        *(
            (system, (channels, len(model.input_names)))
            for system in (model.input_response, *perturbed.input_response)
        ),
        (model.relation, (len(model.y2), len(model.y1))),
    ]
    return (
        model.rank > 0
        and (model.excerpt is None or model.excerpt.suits(channels, len(model.input_names)))
        and len(model.noise) == len(model.means) == channels
        and len(set(model.y1 + model.y2)) == len(model.y1 + model.y2)
        and all(k < channels for one in identities for k in (one.channel, *one.terms))
        and all(k < channels for part in partitions for k in part.y1 + part.y2)
        and all(system is None or system.shape == shape for system, shape in shapes)
    )


MODEL = one_of(
    {"system": (Model, record(Model, **_MODEL_ENTRIES)), "estimate": (Identification, _IDENTIFICATION)}
).checked(_sizes_agree, "has blocks and channels whose sizes disagree")
