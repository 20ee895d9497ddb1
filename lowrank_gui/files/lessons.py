"""Lessons: guided sequences written as plain text.

A lesson starts with ``# Title`` and a summary. Each step starts with ``## Title``, then lines such as
``@show diagnose`` that set up the window, then text. Paragraphs that begin with ``Look:``, ``Try:`` and
``Answer:`` are shown apart. A setting holds until a later step changes it, except for
``@picture`` and ``@offer``.
"""

import re
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.lesson_settings import READERS, Setup
from lowrank_gui.files.resources import resource_path

SUFFIX = ".lesson"
MAX_BYTES = 1_000_000
_LEAD_IN = re.compile(r"(look|try|answer)\s*:\s*(.*)", re.IGNORECASE)
_SETTING = re.compile(r"@\s*([^\s:=]*)\s*[:=]?\s*(.*)")
_FOLLOW_DATA = {"rank": None, "y1": None, "order": None, "zero": None, "slider": None, "sensor": None}
"""Choices that mean nothing for another system, so new data reset them."""
_FOR_ONE_STEP: dict[str, Any] = {"picture": None, "offer": ()}


@dataclass(frozen=True)
class LessonStep:
    """One step. Its texts have a line break between paragraphs. ``line`` is where it starts."""

    title: str
    setup: Setup
    text: str
    look: str
    task: str
    answer: str
    line: int


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    steps: tuple[LessonStep, ...]
    source: str = ""


class _MistakeError(Exception):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


@dataclass
class _Section:
    """The lines under one heading, sorted into settings and paragraphs."""

    title: str
    line: int
    settings: dict[str, Any] = field(default_factory=dict)
    paragraphs: list[tuple[str, list[str]]] = field(default_factory=list)
    in_paragraph: bool = False

    def add_setting(self, number: int, line: str) -> None:
        match = _SETTING.fullmatch(line)
        assert match is not None
        key, value = match[1].casefold(), match[2]
        if key not in READERS:
            close = get_close_matches(key, READERS, n=1)
            hint = f"Did you mean @{close[0]}?" if close else f"The settings are {', '.join(READERS)}."
            raise _MistakeError(number, f"there is no setting @{key[:40]}. {hint}")
        if key in self.settings:
            raise _MistakeError(number, f"@{key} is set twice in this step.")
        try:
            self.settings[key] = READERS[key](value)
        except ValueError as wanted:
            found = f"not “{value[:60]}”" if value else "and has no value"
            raise _MistakeError(number, f"@{key} needs {wanted}, {found}.") from None

    def add_text(self, line: str) -> None:
        if lead_in := _LEAD_IN.fullmatch(line):
            self.paragraphs.append((lead_in[1].casefold(), [lead_in[2]]))
        elif line and self.in_paragraph:
            self.paragraphs[-1][1].append(line)
        elif line:
            # A later paragraph stays with the one before, so that a long answer stays hidden.
            self.paragraphs.append((self.paragraphs[-1][0] if self.paragraphs else "text", [line]))
        self.in_paragraph = bool(line)

    def part(self, name: str) -> str:
        return "\n".join(" ".join(lines).strip() for kind, lines in self.paragraphs if kind == name)


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for number, raw in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        line = raw.strip()
        if line.startswith("%") or not (line or sections):
            continue
        title = line.lstrip("#")
        level = len(line) - len(title)
        if not sections and level != 1:
            raise _MistakeError(number, "a lesson starts with its title, as in “# My lesson”.")
        if level and sections and level != 2:
            raise _MistakeError(number, "a step starts with two signs, as in “## My step”.")
        if level and not title.strip():
            raise _MistakeError(number, "this heading has no title.")
        if level:
            sections.append(_Section(title.strip(), number))
        elif line.startswith("@"):
            sections[-1].add_setting(number, line)
        else:
            sections[-1].add_text(line)
    return sections


def _steps(head: _Section, sections: list[_Section]) -> tuple[LessonStep, ...]:
    if not sections:
        raise _MistakeError(head.line, "the lesson has no steps. Start one with “## My step”.")
    setup = Setup(**head.settings)
    steps = []
    for section in sections:
        if setup.data and section.settings.get("data", setup.data) != setup.data:
            section.settings = _FOLLOW_DATA | section.settings
        setup = replace(setup, **(_FOR_ONE_STEP | section.settings))
        if not setup.data:
            raise _MistakeError(section.line, "the first step needs data, as in “@data example2”.")
        if not section.paragraphs:
            raise _MistakeError(section.line, "this step has no text.")
        if setup.y1 is not None and setup.rank not in (None, len(setup.y1)):
            problem = f"@rank is {setup.rank} in this step, but @y1 lists {len(setup.y1)}."
            raise _MistakeError(section.line, f"{problem} Set one of them to auto.")
        text, look, task, answer = (section.part(name) for name in ("text", "look", "try", "answer"))
        steps.append(LessonStep(section.title, setup, text, look, task, answer, section.line))
    return tuple(steps)


def parse_lesson(text: str, source: str = "The lesson") -> Lesson:
    """The lesson in ``text``. A mistake raises ``LowRankError``, naming ``source`` and the line."""
    try:
        sections = _sections(text)
        if not sections:
            raise _MistakeError(1, "the lesson is empty. It starts with its title, as in “# My lesson”.")
        head = sections[0]
        return Lesson(head.title, head.part("text"), _steps(head, sections[1:]), source)
    except _MistakeError as mistake:
        raise LowRankError(f"{source}, {mistake}", code="lesson") from None


def _decode(content: bytes) -> str:
    """Text as editors save it: UTF-16 with its mark, UTF-8, or else the Western Windows code page."""
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def read_lesson(path: Path) -> Lesson:
    """The lesson in a file."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise LowRankError(f"{path.name} cannot be read: {error.strerror}.", code="lesson") from None
    if len(content) > MAX_BYTES:
        raise LowRankError(f"{path.name} is over 1 MB, too large to be a lesson.", code="lesson")
    text = _decode(content)
    if "\0" in text:
        raise LowRankError(f"{path.name} is not plain text. Save the lesson as text.", code="lesson")
    return parse_lesson(text, path.name)


def shipped_lessons() -> list[Path]:
    """The lessons that come with the program, in teaching order."""
    return sorted(resource_path("lessons").glob(f"*{SUFFIX}"))
