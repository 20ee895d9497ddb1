"""What the Model step shows of one block, and the work that gives it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.results.block_table import PLANTS
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.wording.polynomials import MOST_DIGITS, digits_needed
from lowrank_gui.presenters.block_names import BLOCK_NAMES, Entry, entry_in, why_missing
from lowrank_gui.presenters.board import ShownModel
from lowrank_gui.presenters.entry_map import MANY_CHANNELS, EntryMap, entry_map
from lowrank_gui.presenters.formulas import Transfer
from lowrank_gui.presenters.root_notes import NotedRoot, noted_roots

_MOST_ENTRIES, _MOST_TERMS = 6, 48
"""A block with more entries, or more states times entries, is written an entry at a time."""
_MOST_CONSTANTS = 40
_MOST_CHECKED = 40


@dataclass(frozen=True)
class NoiseLevel:
    """Standard deviations of a channel's sensor noise, and of the part of it that W makes."""

    channel: str
    noise: float
    error: float | None
    signal: float


@dataclass(frozen=True, eq=False)
class Sheet:
    """A sheet that is not ``complete`` has no standard errors yet. ``message`` says why it is empty.

    ``equations`` writes out a constant H, and ``scope`` says how far they hold.
    """

    model: Model
    block: str
    system: System | None = None
    labels: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())
    entry: Entry | None = None
    transfers: tuple[Transfer, ...] = ()
    roots: tuple[NotedRoot, ...] = ()
    delays: int = 0
    noise: tuple[NoiseLevel, ...] = ()
    verdict: str = ""
    message: str = ""
    complete: bool = True
    equations: tuple[str, ...] = ()
    scope: str = ""
    entries: tuple[Entry, ...] = ()
    """Those that ``transfers`` write out."""
    digits: int = 4
    """The significant digits at which the matrices give the block back."""
    timed: bool = True
    overview: EntryMap | None = None
    """Of a block of several entries, in a model of many channels."""

    @property
    def constant(self) -> bool:
        return self.system is not None and not self.system.order and not self.system.advance

    @property
    def in_part(self) -> bool:
        """Whether the whole block was asked for, but ``transfers`` has only its first entry."""
        return self.entry is None and len(self.labels[0]) * len(self.labels[1]) > len(self.transfers)


def sheet_stages(
    shown: ShownModel, leader: ShownModel, block: str, entry: Entry | None, errors: bool, progress: Progress
) -> Iterator[Sheet]:
    """The sheet at once, and with ``errors`` again with its uncertainty."""
    from lowrank_gui.core.analysis.diagnosis.equations import equations, scope
    from lowrank_gui.core.lti.polynomials import entry_polynomials
    from lowrank_gui.core.lti.printing import matrix_digits
    from lowrank_gui.core.results.bands import coefficients
    from lowrank_gui.presenters.live.root_sets import block_roots, with_regions
    from lowrank_gui.presenters.live.subjects import comparable_model

    model = comparable_model(shown, leader)
    system = model.block(block)
    if system is None:
        yield Sheet(model, block, noise=_noise_levels(model), message=why_missing(model, block))
        return
    labels = model.labels(block)
    entry = entry_in(labels, entry)
    entries = _entries(system, entry)
    found = block_roots(model, block, entry)
    transfers = [_transfer(block, system, at, *entry_polynomials(system, *at)) for at in entries]
    sheet = Sheet(
        model, block, system, labels, entry, tuple(transfers), tuple(noted_roots(found)), found.delays
    )
    sheet = replace(sheet, noise=_noise_levels(model), complete=model.uncertainty is None)
    small = system.order + max(system.shape) <= _MOST_CHECKED
    digits = matrix_digits(system) if small else MOST_DIGITS
    sheet = replace(sheet, entries=tuple(entries), digits=digits, timed=shown.timed)
    if len(model.names) >= MANY_CHANNELS and system.shape != (1, 1):
        sheet = replace(
            sheet, overview=model.remember(("map", block), lambda: entry_map(model, block, system))
        )
    if block == "H":
        sheet = replace(sheet, equations=equations(model, digits=4), scope=scope(model))
    if block in PLANTS or (block in ("W1", "W2") and model.y2):
        verdict = model.verdict(block)
        sheet = replace(sheet, verdict=verdict.text.replace(block, BLOCK_NAMES[block].symbol))
    yield sheet
    if errors and not sheet.complete:
        sheet = replace(sheet, roots=tuple(noted_roots(with_regions(found, model, block, progress) or found)))
        yield sheet
        for k, at in enumerate(entries):
            share = span(progress, k / len(entries), (k + 1) / len(entries))
            terms = coefficients(model, block, *at, progress=share)
            transfers[k] = replace(transfers[k], num_error=terms.num_error, den_error=terms.den_error)
        yield replace(sheet, transfers=tuple(transfers), complete=True)


def _entries(system: System, entry: Entry | None) -> list[Entry]:
    every = [(row, column) for row in range(system.shape[0]) for column in range(system.shape[1])]
    few = len(every) <= _MOST_ENTRIES and len(every) * system.order <= _MOST_TERMS
    few |= not system.order and not system.advance and len(every) <= _MOST_CONSTANTS
    return [entry] if entry else every if few else every[:1]


def _transfer(block: str, system: System, entry: Entry, num: Array, den: Array) -> Transfer:
    name = block if system.shape == (1, 1) else f"{block}[{entry[0] + 1},{entry[1] + 1}]"
    transfer = Transfer(name, num, den, system.advance)
    if max(digits_needed(num), digits_needed(den)) > MOST_DIGITS:
        from lowrank_gui.core.lti.roots import minimal_roots
        from lowrank_gui.core.results.equivalent import entry_of

        found = minimal_roots(entry_of(system, entry))
        transfer = replace(transfer, roots=(found.zeros, found.poles))
    _ = transfer.factored  # found here, so that the GUI thread need not
    return transfer


def _noise_levels(model: Model) -> tuple[NoiseLevel, ...]:
    gains, errors = model.derivation.gains, getattr(model, "noise_error", None)
    return tuple(
        NoiseLevel(
            model.names[k],
            float(model.noise[k]),
            None if errors is None else float(errors[k]),
            float(gains[k]),
        )
        for k in sorted(model.y1 + model.y2)
    )
