"""Views draw and report intents. import-linter keeps the shell out of them, and these check the rest."""

import ast
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

from lowrank_gui import views
from lowrank_gui.views.widgets.page import Page

VIEWS = Path(views.__file__).parent
STEPS = sorted(path.parent.name for path in VIEWS.glob("pages/*/__init__.py"))
FORBIDDEN = re.compile(
    r"Controller$"
    r"|documents\.(edit|reset)$|\.change_settings$"
    r"|\b(document|dataset)\.(with_|without_|adding|removing|selecting|keeping|renaming|discarding|restoring)"
)


def test_no_view_builds_a_controller_or_edits_the_document():
    calls = [
        (path.name, node.lineno, ast.unparse(node.func))
        for path in VIEWS.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
    ]
    assert calls and [call for call in calls if FORBIDDEN.search(call[2])] == []


@pytest.mark.parametrize("step", STEPS)
def test_a_page_takes_its_own_controller_first_and_only_controllers(step):
    module = import_module(f"lowrank_gui.views.pages.{step}.page")
    (page,) = (kind for name, kind in vars(module).items() if name.lower() == f"{step}page")
    parameters = inspect.signature(page).parameters
    assert issubclass(page, Page) and next(iter(parameters)) == "controller"
    assert all("Controller" in str(one.annotation) for one in parameters.values())
