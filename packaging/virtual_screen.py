"""A private X server, and a keyboard to type on it. For the package checks."""

import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

PATIENCE = 120
"""Seconds. A first start compiles modules and builds font caches."""


class Screen:
    def __init__(self, environment: dict[str, str]) -> None:
        self.environment = environment
        self.program: subprocess.Popen[bytes] | None = None

    def xdotool(self, *arguments: str) -> str:
        return subprocess.run(
            ["xdotool", *arguments], env=self.environment, capture_output=True, text=True
        ).stdout

    def find(self, title: str) -> str:
        """The id of a visible window whose title matches, or nothing."""
        return self.xdotool("search", "--onlyvisible", "--name", title).partition("\n")[0]

    def wait(self, what: str, done: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not done():
            if self.program and self.program.poll() is not None and not done():
                raise SystemExit(f"The program ended with status {self.program.returncode} before {what}.")
            if time.monotonic() > deadline:
                raise SystemExit(f"Gave up waiting for {what}.")
            time.sleep(0.3)

    def focus(self, title: str) -> None:
        """There is no window manager to do this."""
        self.wait(f"the window {title!r}", lambda: self.find(title))
        self.xdotool("windowfocus", self.find(title))
        time.sleep(0.5)

    def press(self, title: str, *keys: str) -> None:
        self.focus(title)
        self.xdotool("key", *keys)

    def press_until(self, title: str, keys: list[str], next_title: str) -> None:
        """Press again if nothing comes: the command may be disabled until a fit has ended."""

        def opened() -> bool:
            self.press(title, *keys)
            return any(self.find(next_title) or time.sleep(0.25) for _ in range(12))

        self.wait(f"the window {next_title!r}", lambda: self.find(next_title) or opened())

    def save_as(self, title: str, path: Path) -> None:
        """Fill in a save dialog, and wait for the file."""
        self.press(title, "ctrl+a")
        self.xdotool("type", str(path))
        self.xdotool("key", "Return")
        self.wait(path.name, path.exists)


@contextmanager
def virtual_screen(environment: dict[str, str]) -> Iterator[Screen]:
    read, write = os.pipe()
    command = [
        "Xvfb",
        "-displayfd",
        str(write),
        "-screen",
        "0",
        "1366x768x24",
        "-nolisten",
        "tcp",
        "-noreset",
    ]
    server = subprocess.Popen(command, pass_fds=[write], stderr=subprocess.DEVNULL)
    os.close(write)
    try:
        with open(read) as pipe:
            number = pipe.readline().strip()
        if not number:
            raise SystemExit("Xvfb did not start.")
        yield Screen({**environment, "DISPLAY": f":{number}", "QT_QPA_PLATFORM": "xcb"})
    finally:
        server.terminate()
        server.wait()
