"""Numbers as they are typed into a field."""

import re

from lowrank_gui.core.data.recording import checked_dt
from lowrank_gui.core.data.time_names import TIME_UNITS
from lowrank_gui.core.data.timing import DAY, MONTH
from lowrank_gui.core.errors import LowRankError

_SECONDS = TIME_UNITS | {
    "": 1.0,
    "µs": 1e-6,
    "μs": 1e-6,
    "sec": 1.0,
    "second": 1.0,
    "minute": 60.0,
    "hour": 3600.0,
}
_SECONDS |= {"day": DAY, "week": 7 * DAY, "month": MONTH, "year": 12 * MONTH}
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6}


def typed_number(text: str, what: str) -> float:
    """A number with a decimal point or comma, or a fraction such as 1/3."""
    top, slash, bottom = text.replace(",", ".").replace("−", "-").partition("/")
    try:
        return float(top) / float(bottom if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise LowRankError(f"{what} must be a number, not “{text}”.") from None


def typed_dt(text: str) -> float:
    """Seconds from a time such as 0.01, 10 ms or 1 month, or from a rate such as 500 Hz."""
    match = re.fullmatch(r"\s*([-+\d.,/]+(?:e[-+]?\d+)?)\s*([^\W\d]*)\s*", text.lower())
    unit = match[2] if match else "?"
    seconds = _SECONDS.get(unit) or _SECONDS.get(unit.removesuffix("s"))
    if not match or not (seconds or unit in _HERTZ):
        raise LowRankError(f"“{text}” is not a sample time. Type, say, 0.01, 10 ms or 100 Hz.", code="dt")
    value = checked_dt(typed_number(match[1], "The sample time"))
    return checked_dt(value * seconds if seconds else 1 / (value * _HERTZ[unit]))
