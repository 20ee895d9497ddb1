"""What the program is, and which versions it runs on."""

import platform
from importlib import metadata

from PySide6.QtCore import Qt, qVersion
from PySide6.QtWidgets import QMessageBox, QWidget

from lowrank_gui import __version__
from lowrank_gui.views.theme import icon

LIBRARIES = ("numpy", "scipy", "control", "pyqtgraph", "matplotlib")


def versions() -> str:
    """The program's, the libraries' and the system's, read without importing any of them."""
    libraries = [
        f"{name} {found.version}" for name in LIBRARIES for found in metadata.distributions(name=name)
    ]
    runtime = f"Python {platform.python_version()}, Qt {qVersion()}, {platform.platform()}"
    return f"lowrank-gui {__version__}\n{runtime}\n{', '.join(dict.fromkeys(libraries))}"


def show_about(parent: QWidget) -> None:
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle("About lowrank-gui")
    box.setIconPixmap(icon("lowrank-gui").pixmap(72))
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(
        "lowrank-gui identifies low-rank vector processes, and shows which block is not minimum phase.\n\n"
        "The method follows W. Cao, G. Picci and A. Lindquist, “Identification of Low Rank Vector "
        "Processes”. The window is made with Qt for Python, under the GNU LGPL version 3.\n\n" + versions()
    )
    box.setModal(False)
    box.show()
