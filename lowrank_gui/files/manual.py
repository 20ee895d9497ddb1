"""The pages under docs/, listed, searched and turned into the HTML that the Help window shows."""

import re
from dataclasses import dataclass

from markdown_it import MarkdownIt

from lowrank_gui.files.resources import manual_path

READING_ORDER = (
    "first-analysis",
    "files",
    "preparing",
    "gaps-and-runs",
    "panels",
    "band-and-dead-time",
    "plots",
    "responses",
    "modes",
    "diagnosis",
    "validation",
    "feedback-and-inputs",
    "design-and-monte-carlo",
    "teaching",
    "projects",
    "exporting",
    "method",
    "scripting",
    "installing",
)
"""Pages that are not named here follow in alphabetical order."""


@dataclass(frozen=True)
class ManualPage:
    """``key`` is the file's name without ``.md``."""

    key: str
    markdown: str

    @property
    def title(self) -> str:
        heading = re.search(r"^# (.+)$", self.markdown, re.MULTILINE)
        return heading[1].replace("`", "").strip() if heading else self.key

    def mentions(self, words: str) -> bool:
        return " ".join(words.casefold().split()) in " ".join(self.markdown.casefold().split())

    def html(self) -> str:
        """The page with a named anchor in each heading, spelled as repository browsers spell it."""
        parser = MarkdownIt("commonmark", {"html": False}).enable("table")
        html = parser.render(self.markdown)
        return re.sub(
            r"(<h\d>)(.*)(</h\d>)", lambda h: f'{h[1]}<a name="{_anchor(h[2])}">{h[2]}</a>{h[3]}', html
        )


def _anchor(heading: str) -> str:
    return re.sub(r"<[^>]*>|&\w+;|[^\w\- ]", "", heading).strip().lower().replace(" ", "-")


def read_manual() -> dict[str, ManualPage]:
    """Every page by its key, in reading order."""
    paths = {path.stem: path for path in sorted(manual_path().glob("*.md"))}
    keys = dict.fromkeys(key for key in (*READING_ORDER, *paths) if key in paths)
    return {key: ManualPage(key, paths[key].read_text(encoding="utf-8")) for key in keys}
