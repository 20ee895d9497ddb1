"""PyInstaller's recipe for dist/lowrank-gui. Build it with: python packaging/bootstrap.py bundle"""

import re
import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from lowrank_gui import __version__
from lowrank_gui.files.project import SUFFIX
from lowrank_gui.views.window.about import LIBRARIES

PACKAGING = Path(SPECPATH)
ROOT = PACKAGING.parent
ICON = ROOT / "resources" / "icons" / "lowrank-gui.svg"
# Development tools and optional companions that the libraries import only if they are there.
LEFT_OUT = ["tkinter", "statsmodels", "openpyxl", "pytest", "hypothesis", "mypy", "IPython", "slycot"]
LEFT_OUT += ["pyarrow.flight", "pyarrow._flight", "pyarrow.tests"]
# These look up their own version when they are imported.
VERSIONED = [*LIBRARIES, "edfio", "pyuff", "npTDMS"]
UNUSED_FILES = re.compile(r"pyarrow[/\\](include|src|tests)[/\\]|arrow_(python_)?flight")


def icon_picture(size=512):
    """The icon as a PNG file, which PyInstaller converts for Windows and macOS."""
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    path = str(Path(workpath) / "lowrank-gui.png")
    image.save(path)
    return path


analysis = Analysis(
    [str(PACKAGING / "frozen_main.py")],
    pathex=[str(ROOT)],
    # These are loaded by name or from compiled code, where the analysis cannot see it.
    hiddenimports=[
        *collect_submodules("lowrank_gui"),
        *collect_submodules("matio"),
        "matplotlib.backends.backend_svg",
    ],
    datas=[
        *((str(ROOT / folder), f"lowrank_gui/{folder}") for folder in ("resources", "docs")),
        *(entry for library in VERSIONED for entry in copy_metadata(library)),
    ],
    excludes=LEFT_OUT,
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG"]}},
)
modules = PYZ(analysis.pure)
icon = None if sys.platform == "linux" else icon_picture()
programs = [
    EXE(
        modules,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=icon,
    )
    for name, console in (("lowrank-gui", False), ("lowrank-id", True))
]
files = [entry for entry in (*analysis.binaries, *analysis.datas) if not UNUSED_FILES.search(entry[0])]
bundle = COLLECT(*programs, files, name="lowrank-gui")

if sys.platform == "darwin":
    project_type = {
        "CFBundleTypeName": "lowrank-gui project",
        "CFBundleTypeExtensions": [SUFFIX[1:]],
        "CFBundleTypeRole": "Editor",
    }
    # So that a recording can be dropped on the icon, without taking its kind from the program that owns it.
    recording_type = {
        "CFBundleTypeName": "Recording",
        "LSItemContentTypes": ["public.data"],
        "CFBundleTypeRole": "Viewer",
        "LSHandlerRank": "Alternate",
    }
    BUNDLE(
        bundle,
        name="lowrank-gui.app",
        icon=icon,
        version=__version__,
        info_plist={"CFBundleDocumentTypes": [project_type, recording_type], "LSBackgroundOnly": False},
    )
else:
    folder = Path(DISTPATH) / "lowrank-gui"
    shutil.copytree(PACKAGING / ("windows" if sys.platform == "win32" else "linux"), folder, dirs_exist_ok=True)
    shutil.copy(ICON, folder)
