"""Times, gains and first-order forms as they are written in sentences."""

import math
from collections.abc import Sequence

_LONGER_UNITS = (("days", 86400.0, 3.0), ("h", 3600.0, 3.0), ("s", 1.0, 0.01), ("ms", 1e-3, 0.01))
"""Name, seconds, and the least number of the unit that is written in it."""

ENDINGS = {
    "zero": "No response: this entry is zero.",
    "drifts": "It never settles: a pole on the unit circle makes it ramp or ring on.",
    "grows": "It grows without bound: a pole lies outside the unit circle.",
}
DOUBTFUL_GROWTH = (
    "The estimate grows without bound, but the data do not show that the block is unstable. "
    "Mark the inputs to fit a stable plant."
)
SPARE_POLES = "Minor unstable poles that the data do not need are left out."
UNSURE_GAIN = "The data cannot tell this gain from zero."
OPEN_GAIN = "It settles only after a time longer than the record, which leaves the gain open."
EXTRAPOLATED = "It settles only after a time longer than the record, so the gain is extrapolated."


def figure(value: float, digits: int = 3) -> str:
    """A number to a few figures, written out up to a million."""
    return f"{float(f'{value + 0.0:.{digits}g}'):.{max(digits, 6)}g}".replace("-", "−")


def measured(value: float, error: float) -> str:
    """“0.927 ± 0.012”, with the value rounded where its standard error is."""
    if not error > 1e-6 * abs(value):
        return figure(value, 4)
    digits = math.floor(math.log10(abs(value) or error)) - math.floor(math.log10(error)) + 2
    return f"{figure(value, digits) if digits > 0 else '0'} ± {figure(error, 2)}"


def time_unit(span: float, timed: bool = True) -> tuple[str, float]:
    """The unit that suits a span of seconds, with its size. Without a sample time, it is the sample."""
    if not timed:
        return "samples", 1.0
    fitting = ((name, size) for name, size, least in _LONGER_UNITS if not 0 < abs(span) < least * size)
    return next(fitting, ("µs", 1e-6)) if span else ("s", 1.0)


def times(values: Sequence[float], timed: bool = True) -> str:
    """“62.3, 39.7 s”."""
    name, size = time_unit(max(map(abs, values)), timed)
    return f"{', '.join(figure(value / size) for value in values)} {name}"


def first_order_form(gain: float, lag: float, dead_time: float) -> str:
    """“0.927 exp(−0.257·s) / (0.3·s + 1)”, with s in rad/s."""
    delay = f" exp(−{figure(dead_time)}·s)" if dead_time else ""
    return f"{figure(gain)}{delay} / ({figure(lag)}·s + 1)"
