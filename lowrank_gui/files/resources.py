"""Where the shipped resources and the manual are, in a wheel, a frozen build or a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def _shipped(folder: str) -> Path:
    packaged = _PACKAGE / folder
    return packaged if packaged.is_dir() else _PACKAGE.parent / folder


def resource_path(*parts: str) -> Path:
    """A file or folder under ``resources/``."""
    return _shipped("resources").joinpath(*parts)


def manual_path(*parts: str) -> Path:
    """A page or picture under ``docs/``."""
    return _shipped("docs").joinpath(*parts)
