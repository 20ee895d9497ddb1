"""Findings on time stamps."""

from lowrank_gui.core.findings import Level
from lowrank_gui.core.wording.findings import Kind


class CoarseStamps(Kind):
    code = "coarse_stamps"
    level = "info"
    text = "The stamps are coarser than the samples, so the rows are taken as evenly spaced."


class TimeOrder(Kind):
    places: int
    first: int
    code = "time_order"
    text = "Time runs backwards in {places:count place}, first at sample {first:,}."
    advice = "Sort the rows."


class TimeDuplicates(Kind):
    rows: int
    code = "time_duplicates"
    text = "Duplicate time stamps: an earlier stamp is repeated in {rows:count row}."
    advice = "Merge the rows that share a stamp."


class TimeGaps(Kind):
    gaps: int
    first: int
    missing: int
    code = "time_gaps"
    text = (
        "The time stamps have {gaps:count gap}, the first after sample {first:,}: {missing:count row} "
        "missing in all."
    )
    advice = "The rows on both sides are treated as neighbours until they are put on an even grid."


class Holidays(TimeGaps):
    level = "info"
    advice = "They look like holidays."


class TimeJitter(Kind):
    percent: float
    level: Level
    code = "time_jitter"
    text = "The time stamps jitter by up to {percent:.0f} % of the sample time."
    advice = "The samples are treated as evenly spaced until they are put on an even grid."
