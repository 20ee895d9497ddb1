"""The options of ``lowrank-id``. Their names are a promise to users' scripts."""

import json
import re
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction
from typing import Any, get_args

from lowrank_gui import __version__
from lowrank_gui.core.data.preparation.steps import PARAMETERS
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.table import ESTIMATORS
from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.core.settings import Criterion
from lowrank_gui.files.export.formats import SUFFIXES
from lowrank_gui.files.options import add_arguments


def parser() -> ArgumentParser:
    """No option may be abbreviated: a later one could make the short form ambiguous."""
    result = ArgumentParser(
        prog="lowrank-id",
        usage="%(prog)s FILE [FILE …] [options]",
        description="Identify a low-rank process from a recording. The data settle what is not given.",
        epilog="A LIST holds channel names or column indexes from 0, such as 0,1,4-7. Time is no column.",
        allow_abbrev=False,
    )
    result.add_argument(
        "files", metavar="FILE", nargs="+", help="the recording, or several runs of one system"
    )
    result.add_argument("--version", action="version", version=f"%(prog)s {__version__}")

    add = result.add_argument_group("choosing the data").add_argument
    add("--channels", metavar="LIST", help="the outputs y (default: all that are not inputs)")
    add("--inputs", metavar="LIST", help="the measured inputs u")
    add("--prepare", metavar="STEP", type=_step, action="append", default=[], help=_STEP_HELP)
    add("--range", metavar="START:STOP", type=_rows, help="the samples to estimate on")
    add("--runs", metavar="RUNS", type=_runs, default=(), help="the runs to use, from 1, such as 1,3-5")

    add = result.add_argument_group("choosing the model").add_argument
    add("--rank", type=int, metavar="M", help="the number of noise sources")
    add("--y1", metavar="LIST", help="the channels of y1, which fix the rank")
    add("--method", choices=tuple(ESTIMATORS), default="joint", help="the estimator (default: joint)")
    add("--order", type=int, metavar="N", help="states of W, for the joint estimator")
    add("--max-order", type=int, metavar="N", help="the largest order in the tables")
    add("--h-orders", type=_orders, metavar="Q,R", help="degrees of H, for the two-step estimator")
    add("--g-orders", type=_orders, metavar="AR,MA", help="degrees of G1, for the two-step estimator")
    add("--input-orders", type=_orders, metavar="Q,R", help="degrees of F_u, or its number of states")
    add("--delays", type=_delays, metavar="D,D", help="each output's dead time in samples; 0 for none")
    add("--input-delays", type=_delays, metavar="D,D", help="each input's dead time in samples; 0 for none")
    add("--band", type=_band, metavar="LOW:HIGH", help="the frequencies to work in, in Hz; 0: is all of them")
    add("--criterion", choices=get_args(Criterion), default="bic", help="chooses the orders (default: bic)")
    add("--refine", action=BooleanOptionalAction, help="fit sensor noise by likelihood")

    group = result.add_argument_group("further results")
    either = group.add_mutually_exclusive_group().add_argument
    either(
        "--hold-out", type=_share, metavar="SHARE", help="validate on this last share of the samples, say 0.5"
    )
    either("--hold-out-runs", metavar="RUNS", type=_runs, default=(), help="validate on these runs, say 3")
    either("--validate", metavar="FILE", help="validate on another recording, read and prepared alike")
    add = group.add_argument
    add(
        "--direct-f-plus", choices=("fir", "output-error"), help="also estimate F_plus straight from the data"
    )
    add("--feedback-s", type=_matrix, metavar="S", help=_S_HELP)
    add("--rebuild", metavar="FILE", help="write the channels without noise or gaps, and the sources, as CSV")
    add("--without", metavar="LIST", help="rebuild these channels from the others, and give the error")
    add("--forecast", type=int, metavar="STEPS", help="forecast this many samples past the end")
    add("--monitor", action="store_true", help="list when a relation broke, and the suspected channels")
    add("--block", choices=tuple(BLOCKS), action="append", default=[], metavar="NAME", help=_BLOCK_HELP)
    add("--json", action="store_true", help="print JSON in place of text")
    add(
        "--export",
        metavar="FILE",
        action="append",
        default=[],
        help=f"write {', '.join(SUFFIXES)}; may be repeated",
    )
    add_arguments(result)
    return result


_STEP_HELP = "a preparation step, such as difference or decimate:factor=4, or its JSON; may be repeated"
_BLOCK_HELP = "give this block's step response in full, in place of the plant's; may be repeated"
_S_HELP = "also give the equivalent pair (F, K) for the parameter S/z, where S is a number or [[a, b], …]"


def columns(listing: str | None, data: Recording) -> tuple[int, ...] | None:
    """The columns that a LIST names. A name wins over an index that is spelled the same."""
    if listing is None:
        return None
    found: list[int] = []
    for item in [listing] if listing in data.names else [part.strip() for part in listing.split(",")]:
        span = None if item in data.names else re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", item)
        if span is None:
            found.append(data.index(item))
        else:
            first, last = sorted(data.index(int(end or span[1])) for end in span.groups())
            found += range(first, last + 1)
    if len(set(found)) < len(found):
        raise LowRankError(f"The list {listing} names a channel twice.")
    return tuple(found)


def _orders(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(part) for part in text.split(","))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a pair of orders such as 2,1") from None


def _delays(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"\d{1,9}(, ?\d{1,9})*", text):
        raise ArgumentTypeError(f"{text!r} is not a list of dead times in whole samples, such as 0,150")
    return _orders(text)


def _band(text: str) -> tuple[float, float | None]:
    try:
        low, high = text.split(":")
        return float(low or 0.0), float(high) if high else None
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a band of frequencies such as 0:25") from None


def _rows(text: str) -> tuple[int, int | None]:
    if not (ends := re.fullmatch(r"(\d*):(\d*)", text)):
        raise ArgumentTypeError(f"{text!r} is not a range of samples such as 100:900")
    return int(ends[1] or 0), int(ends[2]) if ends[2] else None


def _runs(text: str) -> tuple[tuple[int, int], ...]:
    """The first and the last run of each span."""
    spans = [re.fullmatch(r"([1-9]\d{0,8})(?:-([1-9]\d{0,8}))?", part.strip()) for part in text.split(",")]
    if not all(spans):
        raise ArgumentTypeError(f"{text!r} is not a list of runs, counted from 1, such as 1,3-5")
    ends = [(int(span[1]), int(span[2] or span[1])) for span in spans if span]
    return tuple((min(pair), max(pair)) for pair in ends)


def _share(text: str) -> float:
    if not re.fullmatch(r"0?\.\d+", text) or not float(text):
        raise ArgumentTypeError(f"{text!r} is not a share between 0 and 1, such as 0.5")
    return float(text)


def _step(text: str) -> Any:
    """JSON, or NAME:KEY=VALUE,… which no shell alters. Items with no = continue a list of channels."""
    if text.lstrip().startswith("{"):
        return _matrix(text)
    if text.lstrip().startswith("'{"):
        raise ArgumentTypeError(f"the shell has altered {text}. Write a step as decimate:factor=4")
    kind, _, rest = text.partition(":")
    step: dict[str, Any] = {"step": kind}
    for setting in filter(None, re.split(r"[,:](?=\s*\w+=)", rest)):
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not equals or key == "step":
            raise ArgumentTypeError(f"{text!r} is not a step such as decimate:factor=4")
        if key == "channels":
            step[key] = [int(item) if item.isdecimal() else item for item in map(str.strip, value.split(","))]
        else:
            step[key] = value if PARAMETERS.get(kind, {}).get(key) is str else _number(value)
    return step


def _number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _matrix(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError as error:
        raise ArgumentTypeError(f"{text!r} is not valid JSON: {error}") from None
