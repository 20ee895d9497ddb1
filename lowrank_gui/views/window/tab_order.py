"""The order of the Tab key. Qt's own is that in which the widgets happened to be built."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget


def tab_stops(window: QWidget, steps: QWidget, page: QWidget) -> list[QWidget]:
    """The list of steps, the page from its control with the property ``first`` on, and then the rest."""
    stops, widget = [], window.nextInFocusChain()
    while widget is not None and widget is not window:
        usable = widget.isVisible() and widget.isEnabled() and widget.window() is window
        if usable and widget.focusPolicy() & Qt.FocusPolicy.TabFocus and widget.focusProxy() is None:
            stops.append(widget)
        widget = widget.nextInFocusChain()
    inside = [stop for stop in stops if page.isAncestorOf(stop)]
    first = next((k for k, stop in enumerate(inside) if stop.property("first")), 0)
    return list(dict.fromkeys([steps, *inside[first:], *inside[:first], *stops]))
