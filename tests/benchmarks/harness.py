"""What every benchmark shares: a result row, and timing."""

import statistics
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One line of the report. ``met`` is None for a figure that has no target."""

    work: str
    measured: str
    target: str = ""
    met: bool | None = None


def seconds(work, repeats=5):
    """The median wall time of ``work()``."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
