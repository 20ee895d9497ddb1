"""Looking at what a plot has really painted, and pointing at it."""

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QImage, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from lowrank_gui.views.theme import theme
from tests.support.window import process_events

NO_BUTTON, NO_KEY = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier


def shown(qtbot, widget, width=640, height=480):
    qtbot.addWidget(widget)
    widget.resize(width, height)
    widget.show()
    for _ in range(3):
        process_events()
    return widget


def pixels(image):
    """A QImage as rows × columns × (red, green, blue)."""
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(image.constBits(), int).reshape(image.height(), image.width(), 4)[..., :3]


def painted_in(image, key):
    """Which pixels have a theme colour."""
    return np.abs(pixels(image) - theme().colour(key).getRgb()[:3]).max(axis=2) < 30


def is_painted_at(plot, x, y, key, reach=2):
    process_events()
    at = plot.pixel_of(x, y).toPoint()
    near = painted_in(plot.grab().toImage(), key)
    return near[at.y() - reach : at.y() + reach + 1, at.x() - reach : at.x() + reach + 1].any()


def hover(plot, x, y):
    at = plot.pixel_of(x, y)
    event = QMouseEvent(QEvent.Type.MouseMove, at, plot.mapToGlobal(at), NO_BUTTON, NO_BUTTON, NO_KEY)
    QApplication.sendEvent(plot.viewport(), event)


def click_at(plot, x, y):
    QTest.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=plot.pixel_of(x, y).toPoint())


def zoom_in(plot):
    at = QPointF(plot.rect().center())
    turn = (QPoint(), QPoint(0, 360), NO_BUTTON, NO_KEY, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(plot.viewport(), QWheelEvent(at, plot.mapToGlobal(at), *turn))
    process_events()


def choose_from_context_menu(widget, text):
    target = widget.viewport() if hasattr(widget, "viewport") else widget
    at = target.rect().center()
    QApplication.sendEvent(
        target, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, target.mapToGlobal(at))
    )
    (menu,) = [menu for menu in widget.findChildren(QMenu) if menu.isVisible()]
    (action,) = [action for action in menu.actions() if action.text().replace("&", "").startswith(text)]
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())
    process_events()


def click_block(bar, block):
    QTest.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(bar.blocks.index(block)).center())
