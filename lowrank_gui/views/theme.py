"""The look of every widget and plot: light or dark, at a desk or on a projector.

Colours are asked for by key when something is painted, so that it follows the theme.
"""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from string import Template
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontInfo, QIcon, QPalette, QPen
from PySide6.QtWidgets import QApplication, QWidget

from lowrank_gui.files.resources import resource_path
from lowrank_gui.presenters.curves import Colour, LineStyle

_Widget = TypeVar("_Widget", bound=QWidget)
_Role = QPalette.ColorRole

_PALETTE = {
    "window": (_Role.Window,),
    "surface": (_Role.Base, _Role.Light),
    "raised": (_Role.AlternateBase, _Role.Button, _Role.ToolTipBase),
    "hover": (_Role.Midlight,),
    "border": (_Role.Mid, _Role.Dark),
    "text": (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
    "muted": (_Role.PlaceholderText,),
    "accent": (_Role.Highlight, _Role.Link, _Role.LinkVisited, _Role.Accent),
    "on_accent": (_Role.HighlightedText,),
}
_PEN_STYLES = {"solid": Qt.PenStyle.SolidLine, "dash": Qt.PenStyle.DashLine, "dot": Qt.PenStyle.DotLine}


@cache
def _definition(dark: bool) -> dict[str, Any]:
    name = "dark.toml" if dark else "light.toml"
    return tomllib.loads(resource_path("themes", name).read_text(encoding="utf-8"))


@lru_cache(maxsize=512)
def _colour(dark: bool, key: Colour, opacity: float) -> QColor:
    definition = _definition(dark)
    models = definition["models"]
    colour = QColor(definition["colours"][key] if isinstance(key, str) else models[key % len(models)])
    colour.setAlphaF(opacity)
    return colour


@lru_cache(maxsize=512)
def _pen(dark: bool, key: Colour, width: float, style: LineStyle, opacity: float) -> QPen:
    return QPen(_colour(dark, key, opacity), width, _PEN_STYLES[style], Qt.PenCapStyle.FlatCap)


class Theme(QObject):
    """The colours and sizes in force. ``scale`` multiplies type size and line width."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.dark = False
        self.scale = 1.0
        self.least_pixels = 0
        self._base_font = QFont(QApplication.font())
        self._base_pixels = max(QFontInfo(self._base_font).pixelSize(), 13)
        self._fonts: dict[tuple[int, bool], QFont] = {}
        self._applied: tuple[bool, float, int] | None = None

    def set_dark(self, dark: bool) -> None:
        self.dark = dark
        self.apply()

    def set_scale(self, scale: float, least_pixels: int = 0) -> None:
        """No type is then smaller than ``least_pixels``, whatever size is asked for."""
        self.scale, self.least_pixels = scale, least_pixels
        self.apply()

    def set_text_pixels(self, pixels: float, least_pixels: int) -> None:
        """Scale everything so that normal type is that high."""
        self.set_scale(pixels / self._base_pixels, least_pixels)

    def colour(self, key: Colour, opacity: float = 1.0) -> QColor:
        """A colour by its name in the theme files, or the colour of the model with that number."""
        return QColor(_colour(self.dark, key, opacity))

    def pen(self, key: Colour, width: float = 1.0, style: LineStyle = "solid", opacity: float = 1.0) -> QPen:
        """A pen for painting in pixels. A pyqtgraph item needs ``pyqtgraph.mkPen`` of its colour instead."""
        return QPen(_pen(self.dark, key, width * self.scale, style, opacity))

    def font(self, size: float = 1.0, bold: bool = False) -> QFont:
        """The type at ``size`` times normal. It is sized in pixels, so exports match the screen."""
        key = (self._pixels(size), bold)
        if key not in self._fonts:
            font = self._fonts[key] = QFont(self._base_font)
            font.setPixelSize(key[0])
            font.setBold(bold)
        return QFont(self._fonts[key])

    def apply(self) -> None:
        """Style the whole application. That is slow, so nothing happens if the style is unchanged."""
        application = QApplication.instance()
        look = (self.dark, self.scale, self.least_pixels)
        if not isinstance(application, QApplication) or self._applied == look:
            return
        if self._applied is None:
            application.setStyle("Fusion")
            application.setWindowIcon(icon("lowrank-gui"))
        self._applied = look
        application.setStyleSheet("")  # from one sheet to another, Qt polishes each widget many times
        application.setPalette(self._palette())
        application.setFont(self.font())
        application.setStyleSheet(self._style_sheet())
        self.changed.emit()

    @contextmanager
    def on_paper(self) -> Iterator[None]:
        """Give light colours for the time of an export. The widgets on screen are not restyled."""
        if not self.dark:
            yield
            return
        self.dark = False
        self.changed.emit()
        try:
            yield
        finally:
            self.dark = True
            self.changed.emit()

    def _pixels(self, size: float) -> int:
        return max(round(self._base_pixels * self.scale * size), self.least_pixels)

    def _palette(self) -> QPalette:
        palette = QPalette(self.colour("raised"), self.colour("window"))
        for key, roles in _PALETTE.items():
            for role in roles:
                palette.setColor(role, self.colour(key))
        for role in _PALETTE["text"]:
            palette.setColor(QPalette.ColorGroup.Disabled, role, self.colour("disabled"))
        return palette

    def _style_sheet(self) -> str:
        sheet = Template(resource_path("themes", "widgets.qss").read_text(encoding="utf-8"))
        return sheet.substitute(
            _definition(self.dark)["colours"],
            icons=resource_path("icons").as_posix(),
            text_size=f"{self._pixels(1)}px",
            title_size=f"{self._pixels(1.5)}px",
            heading_size=f"{self._pixels(1.1)}px",
            arrow=f"{self._pixels(0.8)}px",
            arrow_room=f"{self._pixels(1.4)}px",
            indicator=f"{self._pixels(1)}px",
            indicator_radius=f"{self._pixels(1) // 2 + 1}px",
        )


@cache
def theme() -> Theme:
    """The application's one theme. Needs a QApplication."""
    return Theme()


def set_role(widget: _Widget, role: str) -> _Widget:
    """Give a widget one of the roles at the end of ``widgets.qss``, or none with ``""``."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
    return widget


def icon(name: str) -> QIcon:
    """An icon from ``resources/icons``, in a grey that reads on both themes."""
    return QIcon(str(resource_path("icons", f"{name}.svg")))
