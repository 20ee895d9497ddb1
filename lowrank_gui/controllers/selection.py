"""What the user is looking at. None of it changes a result, so none of it is undone or saved in a project."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from lowrank_gui.presenters.curves import FrequencyUnit, Overlay, ResponseView, RootKind
from lowrank_gui.presenters.root_notes import NotedRoot


@dataclass(frozen=True)
class SelectedRoot:
    """A pole or zero of a block. Every plot highlights the roots that it has at ``value``."""

    block: str
    kind: RootKind
    value: complex

    @classmethod
    def of(cls, block: str, root: NotedRoot) -> "SelectedRoot":
        return cls(block, "pole" if root.kind == "pole" else "zero", root.value)


class SelectionController(QObject):
    """The plotted block and entry, the selected root, the frequency axis, and whether truth shows."""

    block_changed = Signal()
    entry_changed = Signal()
    root_changed = Signal()
    axis_changed = Signal()
    truth_changed = Signal()
    layers_changed = Signal()
    overlays_changed = Signal()
    view_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.block = "W1"
        self.block_chosen = False
        """Whether a block was asked for since the data or their inputs last changed."""
        self.entry: tuple[int, int] | None = None
        self.root: SelectedRoot | None = None
        self.unit: FrequencyUnit = "rad/sample"
        self.log_frequency = True
        self.truth_shown = True
        self.bands_shown = True
        self.measured_shown = True
        self.response: ResponseView = "bode"
        self.s_plane = False
        self._overlays: dict[str, tuple[str, tuple[Overlay, ...]]] = {}

    def set_block(self, block: str) -> None:
        """One of ``BLOCKS``, or ``"spectrum"``."""
        self.block_chosen = True
        if block != self.block:
            self.block = block
            self.block_changed.emit()

    def set_entry(self, entry: tuple[int, int] | None) -> None:
        """Plot one (output, input) entry of a matrix block, or with None its singular values."""
        if entry != self.entry:
            self.entry = entry
            self.entry_changed.emit()

    def set_root(self, root: SelectedRoot | None) -> None:
        if root != self.root:
            self.root = root
            self.root_changed.emit()

    def set_response(self, response: ResponseView) -> None:
        """Plot the block's frequency response, or its step or impulse response."""
        if response != self.response:
            self.response = response
            self.view_changed.emit()

    def set_s_plane(self, shown: bool) -> None:
        if shown != self.s_plane:
            self.s_plane = shown
            self.view_changed.emit()

    def set_unit(self, unit: FrequencyUnit) -> None:
        if unit != self.unit:
            self.unit = unit
            self.axis_changed.emit()

    def set_log_frequency(self, log: bool) -> None:
        if log != self.log_frequency:
            self.log_frequency = log
            self.axis_changed.emit()

    def set_truth_shown(self, shown: bool) -> None:
        if shown != self.truth_shown:
            self.truth_shown = shown
            self.truth_changed.emit()

    def set_bands_shown(self, shown: bool) -> None:
        if shown != self.bands_shown:
            self.bands_shown = shown
            self.layers_changed.emit()

    def set_measured_shown(self, shown: bool) -> None:
        if shown != self.measured_shown:
            self.measured_shown = shown
            self.layers_changed.emit()

    def set_overlays(self, owner: str, block: str, overlays: tuple[Overlay, ...]) -> None:
        """Draw other systems with ``block`` in the live plots, replacing ``owner``'s earlier ones."""
        if self._overlays.get(owner, (block, ())) != (block, overlays):
            self._overlays[owner] = (block, overlays)
            self.overlays_changed.emit()

    def overlays(self) -> tuple[Overlay, ...]:
        """The overlays of the plotted block."""
        return tuple(one for block, some in self._overlays.values() if block == self.block for one in some)
