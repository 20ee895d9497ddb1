"""``identify``: from a record to a model, with every choice that is not given made from the data."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lowrank_gui.core.data.arguments import checked, gathered, names_of, runs_of, table_of
from lowrank_gui.core.data.frames import index_findings
from lowrank_gui.core.data.recording import checked_dt, default_names
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.table import estimator_named
from lowrank_gui.core.numerics.blas import threads_for
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.pipeline.assembly import assemble
from lowrank_gui.core.pipeline.record import among_varying, prepared_record
from lowrank_gui.core.pipeline.time_base_results import restored_evidence
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.results.excerpt import Excerpt
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.settings import Criterion, Settings


def identify(
    y: Any,
    u: Any = None,
    rank: int | None = None,
    y1: Sequence[int] | None = None,
    method: str = "joint",
    *,
    order: int | None = None,
    max_order: int | None = None,
    h_orders: tuple[int, int] | None = None,
    g_orders: tuple[int, int] | None = None,
    input_orders: tuple[int, ...] | None = None,
    criterion: Criterion = "bic",
    refine: bool | None = None,
    delays: Sequence[int] | int | None = None,
    input_delays: Sequence[int] | int | None = None,
    band: tuple[float, float | None] | None = None,
    dt: float | None = None,
    names: Sequence[str] | None = None,
    input_names: Sequence[str] | None = None,
    progress: Progress = silent,
    cache: StageCache | None = None,
) -> Identification:
    """Identify ``y = means + F_u u + W e + sensor noise``, where e has fewer channels than y.

    ``y`` and the measured inputs ``u`` are recordings or arrays, samples × channels, with NaN for
    gaps, or lists of them for several runs of one system. They are never modified.
    ``y1`` holds column indexes and fixes the rank. ``method`` is ``"joint"``, which estimates W
    at once with ``order`` states, or the paper's ``"two-step"``, with ``h_orders = (q, r)`` and
    ``g_orders = (AR, MA)``. Orders that are not given minimise ``criterion``, up to ``max_order``.
    ``refine`` fits sensor noise by likelihood; by default a joint estimate does so unless the relation is
    exact. ``progress(fraction, text)`` is called often, and may raise to cancel.

    ``delays`` and ``input_delays`` are dead times in samples, one for each channel or input, or one number
    for all. ``band = (low, high)`` is where to work, in cycles per unit of ``dt``; ``(0, None)`` is all.

    Raises ``LowRankError``, a ``ValueError`` whose message names the cause, if there can be no result.
    """
    given: Any = y1
    timing: tuple[Any, ...] = (delays, input_delays, band)
    settings = Settings(
        rank, given, method, order, max_order, h_orders, g_orders, input_orders, criterion, refine, *timing
    )
    return identify_with(settings, y, u, dt, names, input_names, progress, cache)


def identify_with(
    settings: Settings,
    y: Any,
    u: Any = None,
    dt: float | None = None,
    names: Sequence[str] | None = None,
    input_names: Sequence[str] | None = None,
    progress: Progress = silent,
    cache: StageCache | None = None,
    brief: bool = False,
    rough: bool = False,
) -> Identification:
    """``identify`` with its choices as one value.

    ``brief`` gives the same estimate and verdict sooner, for a study of many runs: an exact estimate
    gets no uncertainty, and G1's table is not filled in around orders that are given. It takes no cache.
    ``rough`` gives the first estimate alone, to look at: with no uncertainty, its verdicts mean nothing.
    """
    faults = index_findings(y)
    y, u = gathered(y, u)
    samples, channels = table_of(y, "y").shape
    labels = names_of(y, names, channels, default_names)
    estimator_named(settings.method)  # Refuse an unknown name before any work is done.
    settings = checked(settings, labels, getattr(y, "aliases", ()))
    sample_time = checked_dt(getattr(y, "dt", 1.0) if dt is None else dt)
    stages = StageCache() if brief or cache is None else cache
    try:
        with threads_for(samples * channels):
            record = prepared_record(y, labels, u, input_names, settings, stages, progress, sample_time)
            estimate, fixed_y1 = record.analysis.estimate(among_varying(settings, record), brief, rough)
            result = assemble(record, estimate, fixed_y1, settings, sample_time, span(progress, 0.95, 1.0))
            return replace(result, warnings=(*faults, *result.warnings), excerpt=Excerpt.of(*runs_of(y, u)))
    except np.linalg.LinAlgError as error:
        raise LowRankError(
            f"The computation broke down ({error}): the data are too close to degenerate for these choices. "
            "Try a lower order or rank, another partition, or the other estimator.",
            "orders",
            "breakdown",
        ) from error


def rank_evidence(
    y: Any, u: Any = None, cache: StageCache | None = None, progress: Progress = silent
) -> RankEvidence:
    """The evidence on the rank alone, which exists even when some choice of ``identify`` fails."""
    y, u = gathered(y, u)
    labels = names_of(y, None, table_of(y, "y").shape[1], default_names)
    record = prepared_record(y, labels, u, None, Settings(), cache or StageCache(), progress)
    return restored_evidence(record.analysis.evidence, record.rebasing)
