"""The sizes of record that can be identified, and those that are left to the factor estimator."""

from lowrank_gui.core.errors import LowRankError

FEWEST_CHANNELS = 16
"""Fewer channels do not average their noise out, and are cheap to model all at once."""
MOST_REGRESSED = 100
"""More channels are always reduced first: an autoregression on all of them costs their cube."""
MOST_FULL_RANK = 300
"""The most channels of a model whose rank is near their number. Its W alone has their square of entries."""
MOST_CHANNELS = 2000
MOST_VALUES = 50_000_000
"""Of a record that is reduced first. Its working copies take about 2 GB."""
FEWEST_SAMPLES = 30
"""The factors and the components of noise that they are compared with need about as many."""
SAMPLES_PER_CHANNEL = 4
"""With fewer, an autoregression on all channels affords at most one lag."""


def check_size(samples: int, channels: int) -> None:
    """Refuse what is too large, before any work is done on it."""
    if channels > MOST_CHANNELS:
        hint = " The array must be samples × channels: is it transposed?" if channels > samples else ""
        raise LowRankError(
            f"Too many channels: {channels:,}, where the limit is {MOST_CHANNELS:,}. Leave some out.{hint}",
            code="too-large",
        )
    if channels > MOST_REGRESSED and samples * channels > MOST_VALUES:
        raise LowRankError(
            f"Too many samples: {samples:,} of {channels:,} channels, where the limit is {MOST_VALUES:,} "
            f"values, or {MOST_VALUES // channels:,} samples. Use a shorter range or fewer channels.",
            code="too-large",
        )
