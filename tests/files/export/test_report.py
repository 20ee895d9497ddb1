"""The report stands alone, says what was found, and keeps user text as text."""

import base64
import dataclasses
import subprocess
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.errors import Cancelled
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.core.wording.fit_kinds import KINDS
from lowrank_gui.files.export.report.page import report_html
from lowrank_gui.files.export.work import Work
from tests.support.projects import ODD_NAMES, ODD_NOTES, example_work


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def work():
    work = example_work(names=ODD_NAMES)
    others = (("<b>kept</b>", work.model),)
    steps = (PreparationStep.of("rename", [0], name=ODD_NAMES[0]),)
    changes = {"title": ODD_NAMES[0], "notes": ODD_NOTES, "others": others, "validation": (250, 500)}
    return dataclasses.replace(work, steps=steps, **changes)


@pytest.fixture(scope="module")
def page(work):
    return Page(report_html(work))


@pytest.mark.slow
def test_it_holds_the_findings_choices_and_formulas(page, work):
    for expected in (work.model.summary(), "500 samples of 2 channels", "1 (set by hand)", "chosen by BIC"):
        assert expected in page.text
    assert "H = 1 − 2\N{THIN SPACE}z−11 + 2\N{THIN SPACE}z−1" in page.text


def test_each_fit_says_which_it_is_and_on_what(page):
    assert "samples 250 to 499 of 500" in page.text and "the figures flatter it" in page.text
    assert f"Fit, {KINDS['rebuilt'].label}, two-sided" in page.text and f"{ODD_NAMES[1]}100" in page.text


def test_user_text_stays_text(page):
    assert not page.tags & {"script", "b"}
    assert all(text in page.text for text in (*ODD_NAMES, ODD_NOTES, "<b>kept</b>"))


def test_it_needs_no_other_file(page):
    pictures = [address for address in page.addresses if not address.startswith("#")]
    assert len(pictures) == 12  # the step response of H, the rank, and ten blocks
    for picture in pictures:
        drawing = base64.b64decode(picture.removeprefix("data:image/svg+xml;base64,"))
        assert ElementTree.fromstring(drawing).tag.endswith("svg")


def test_it_can_be_cancelled():
    def cancel(fraction, text):
        if fraction > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled):
        report_html(Work(EXAMPLES["example1"].design.model()), cancel)


@pytest.mark.slow
def test_it_is_made_without_qt(tmp_path):
    script = (
        "import sys, numpy, lowrank_gui\n"
        "from lowrank_gui.files.export.formats import Work, export\n"
        "model = lowrank_gui.identify(numpy.random.default_rng(0).standard_normal((200, 1)))\n"
        "export(sys.argv[1], Work(model))\n"
        "sys.exit('PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "report.html"]).returncode == 0
    assert "data:image/svg+xml" in (tmp_path / "report.html").read_text("utf-8")
