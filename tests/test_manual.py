"""The manual's promises about scripting hold."""

import re
from pathlib import Path

import pytest

import lowrank_gui
from lowrank_gui.cli.options import parser

ROOT = Path(__file__).resolve().parents[1]
SCRIPTING = (ROOT / "docs" / "scripting.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", lowrank_gui.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(lowrank_gui, name) is not None
    assert f"`{name}`" in SCRIPTING


def test_the_documented_options_exist():
    assert set(re.findall(r"`(--[a-z1-]+)", SCRIPTING)) <= set(
        re.findall(r"--[a-z1-]+", parser().format_help())
    )


def test_the_example_runs_and_has_the_documented_uncertainty(capsys):
    names = {}
    exec(re.search(r"```python\n(.*?)```", SCRIPTING, re.DOTALL)[1], names)
    assert "W1 is NOT minimum phase" in capsys.readouterr().out
    assert names["model"].band("H", [1.0]).magnitude[0, 0, 0] > 0
    assert {region.kind for region in names["model"].regions("W1")} == {"pole", "zero"}
    with pytest.raises(lowrank_gui.LowRankError, match="column indexes from 0 to 1"):
        names["model"].with_partition([5])


def test_the_readme_lists_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+\.md)\)", (ROOT / "README.md").read_text(encoding="utf-8")))
    assert linked == {page.name for page in (ROOT / "docs").glob("*.md")}
