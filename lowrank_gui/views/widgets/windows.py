"""Secondary windows."""

from PySide6.QtWidgets import QWidget


def bring_up(window: QWidget) -> None:
    """Show a window in front, with the keyboard, whether it was hidden, covered or minimised."""
    if window.isMinimized():
        window.showNormal()
    window.show()
    window.raise_()
    window.activateWindow()
