"""A lesson as one self-contained page: each step with its picture, and the answers at the end."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from lowrank_gui.files.lessons import Lesson, LessonStep

_WIDTH = 430
_STYLE = """
body { font-family: sans-serif; font-size: 10pt; color: #1b2330; max-width: 46em; margin: auto; }
h1 { font-size: 18pt; } h2 { font-size: 12pt; } table { margin-top: 8px; break-inside: avoid; }
.caption { color: #586374; }
"""


@dataclass(frozen=True)
class Figure:
    """A step's picture as PNG, at ``aspect`` times as high as wide. With none, ``caption`` says why."""

    png: bytes
    aspect: float
    caption: str


def handout_html(lesson: Lesson, figures: Sequence[Figure]) -> str:
    """It keeps to the HTML that word processors and Qt's rich text read too. A step is one table."""
    numbered = list(enumerate(lesson.steps, start=1))
    steps = [_step(number, step, figure) for (number, step), figure in zip(numbered, figures, strict=True)]
    answers = "".join(_paragraphs(step.answer, f"{number}. {step.title}.") for number, step in numbered)
    if answers:
        answers = f'<h2 style="page-break-before: always">Answers</h2>{answers}'
    title = escape(lesson.title)
    return (
        f'<!DOCTYPE html>\n<html><head><meta charset="utf-8"><title>{title}</title>'
        f"<style>{_STYLE}</style></head>"
        f"<body><h1>{title}</h1>{_paragraphs(lesson.summary)}{''.join(steps)}{answers}</body></html>\n"
    )


def _step(number: int, step: LessonStep, figure: Figure) -> str:
    picture = ""
    if figure.png:
        source = f"data:image/png;base64,{b64encode(figure.png).decode('ascii')}"
        size = f'width="{_WIDTH}" height="{round(_WIDTH * figure.aspect)}"'
        picture = f'<p align="center"><img src="{source}" {size} alt="{escape(step.title)}"></p>'
    if figure.caption:
        picture += f'<p align="center" class="caption">{escape(figure.caption)}</p>'
    return (
        f'<table width="100%"><tr><td><h2>{number}. {escape(step.title)}</h2>{_paragraphs(step.text)}'
        f"{picture}{_paragraphs(step.look, 'Look:')}{_paragraphs(step.task, 'Try:')}"
        "<p></p></td></tr></table>\n"
    )


def _paragraphs(text: str, lead: str = "") -> str:
    parts = [escape(part) for part in text.split("\n") if part]
    if parts and lead:
        parts[0] = f"<b>{escape(lead)}</b> {parts[0]}"
    return "".join(f"<p>{part}</p>" for part in parts)
