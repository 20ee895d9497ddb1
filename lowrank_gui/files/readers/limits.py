"""The largest files that are read. Every reader checks a size before it allocates for it."""

from lowrank_gui.core.errors import LowRankError

MOST_VALUES = 50_000_000
MOST_CHANNELS = 2_000
MOST_SHEET_CELLS = 20_000_000
MOST_BYTES = 1_500_000_000
"""Of text, or of anything once it is unpacked."""
MOST_LINE_CHARACTERS = 100_000_000
MOST_VARIABLES = 10_000


def too_large(what: str, limit: str) -> LowRankError:
    return LowRankError(
        f"{what}, and the limit is {limit}. Save a part of it and open that.", code="too_large"
    )


def check_shape(samples: int, channels: int) -> None:
    if channels > MOST_CHANNELS:
        more = " or more" if channels > 5 * MOST_CHANNELS else ""  # only the start of a long line is counted
        raise too_large(f"The file has {channels:,} channels{more}", f"{MOST_CHANNELS:,}")
    check_values(samples * channels)


def check_values(values: int) -> None:
    if values > MOST_VALUES:
        raise too_large(f"The file is too large: it holds {values:,} values or more", f"{MOST_VALUES:,}")


def check_variables(count: int) -> None:
    if count > MOST_VARIABLES:
        raise too_large("The file has too many variables", f"{MOST_VARIABLES:,}")


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        what = f"The file is too large: its contents take {size / 1e6:,.0f} MB or more"
        raise too_large(what, f"{MOST_BYTES / 1e6:,.0f} MB")
