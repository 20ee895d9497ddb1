"""What Qt's wheels expect of a Linux system, and how to get what is missing. Standard library only."""

from __future__ import annotations

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple


class Need(NamedTuple):
    """A shared library, a command or ``FONT``, and its package under each package manager."""

    name: str
    apt: str
    dnf: str
    pacman: str
    zypper: str


FONT = "a font"

QT = (
    Need("libEGL.so.1", "libegl1", "libglvnd-egl", "libglvnd", "libglvnd"),
    Need("libGL.so.1", "libgl1", "libglvnd-glx", "libglvnd", "libglvnd"),
    Need("libdbus-1.so.3", "libdbus-1-3", "dbus-libs", "dbus", "libdbus-1-3"),
    Need("libfontconfig.so.1", "libfontconfig1", "fontconfig", "fontconfig", "fontconfig"),
    Need("libglib-2.0.so.0", "libglib2.0-0", "glib2", "glib2", "libglib-2_0-0"),
    Need("libgthread-2.0.so.0", "libglib2.0-0", "glib2", "glib2", "libgthread-2_0-0"),
    Need("libX11.so.6", "libx11-6", "libX11", "libx11", "libX11-6"),
    Need("libxkbcommon.so.0", "libxkbcommon0", "libxkbcommon", "libxkbcommon", "libxkbcommon0"),
    Need(FONT, "fonts-dejavu-core", "dejavu-sans-fonts", "ttf-dejavu", "dejavu-fonts"),
)


def _xcb(part: str, version: int, package: str = "libxcb") -> Need:
    """Debian and SUSE name each xcb library's package after it; Fedora and Arch share one name."""
    own = f"libxcb-{part}{version}"
    return Need(f"libxcb-{part}.so.{version}", own, package, package, own)


X11 = (
    Need("libX11-xcb.so.1", "libx11-xcb1", "libX11-xcb", "libx11", "libX11-xcb1"),
    Need(
        "libxkbcommon-x11.so.0",
        "libxkbcommon-x11-0",
        "libxkbcommon-x11",
        "libxkbcommon-x11",
        "libxkbcommon-x11-0",
    ),
    _xcb("cursor", 0, "xcb-util-cursor"),
    _xcb("icccm", 4, "xcb-util-wm"),
    _xcb("image", 0, "xcb-util-image"),
    _xcb("keysyms", 1, "xcb-util-keysyms"),
    _xcb("render-util", 0, "xcb-util-renderutil"),
    _xcb("util", 1, "xcb-util"),
    *(_xcb(part, 0) for part in ("randr", "render", "shape", "shm", "xfixes")),
    *(_xcb(part, 1) for part in ("sync", "xkb")),
)

BUILD = (Need("objdump", "binutils", "binutils", "binutils", "binutils"),)

VIRTUAL_SCREEN = (
    Need("Xvfb", "xvfb", "xorg-x11-server-Xvfb", "xorg-server-xvfb", "xorg-x11-server-Xvfb"),
    Need("xdotool", "xdotool", "xdotool", "xdotool", "xdotool"),
    Need("git", "git", "git", "git", "git"),
)

_INSTALLERS = {
    "apt": [["apt-get", "update"], ["apt-get", "install", "-y", "--no-install-recommends"]],
    "dnf": [["dnf", "install", "-y"]],
    "pacman": [["pacman", "-S", "--needed", "--noconfirm"]],
    "zypper": [["zypper", "--non-interactive", "install"]],
}
_FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")


def for_a_window() -> tuple[Need, ...]:
    """What starting the program needs here. Only Qt's X11 back end needs the xcb libraries."""
    platform = os.environ.get("QT_QPA_PLATFORM", "xcb")
    return QT + X11 if platform.startswith("xcb") else QT


def is_present(need: Need) -> bool:
    if need.name == FONT:
        folders = (Path(folder).expanduser() for folder in _FONT_FOLDERS)
        return any(any(folder.rglob("*.[ot]t[fc]")) for folder in folders)
    if ".so." not in need.name:
        return shutil.which(need.name) is not None
    try:
        ctypes.CDLL(need.name)
    except OSError:
        return False
    return True


def install_commands(missing: list[Need]) -> list[list[str]]:
    """The commands that install ``missing``; none if this system's package manager is unknown."""
    for manager, (*before, install) in _INSTALLERS.items():
        if shutil.which(install[0]):
            return [*before, install + sorted({getattr(need, manager) for need in missing})]
    return []


def _agreed(command: str) -> bool:
    if not (sys.stdin.isatty() and shutil.which("sudo")):
        return False
    return input(f"Run this now?\n    {command}\n[Y/n] ").strip().lower() in ("", "y", "yes")


def provide(needs: Iterable[Need]) -> None:
    """Install what is missing, as root or with the user's consent. Otherwise exit with the command."""
    missing = [need for need in needs if not is_present(need)] if sys.platform == "linux" else []
    if not missing:
        return
    print("This system lacks " + ", ".join(need.name for need in missing) + ".", flush=True)
    root = os.geteuid() == 0
    commands = [command if root else ["sudo", *command] for command in install_commands(missing)]
    if not commands:
        sys.exit("Install them with your package manager, then try again.")
    shown = " && ".join(shlex.join(command) for command in commands)
    if root or _agreed(shown):
        for command in commands:
            subprocess.run(command, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})
    if not all(is_present(need) for need in missing):
        sys.exit(f"Install them with this command, then try again:\n    {shown}")
