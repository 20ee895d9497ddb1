import itertools
import tomllib

import numpy as np
import pytest
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QApplication, QLabel

from lowrank_gui.files.resources import resource_path
from lowrank_gui.views.theme import icon, theme
from tests.support.window import menu_action, process_events

THEMES = [tomllib.loads(resource_path("themes", f"{name}.toml").read_text()) for name in ("light", "dark")]
# Projections of linear RGB that imitate protanopia and deuteranopia.
DICHROMATS = [
    [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
]


def linear(name):
    values = np.array(QColor(name).getRgbF()[:3])
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


def contrast(one, other):
    low, high = sorted(linear(name) @ [0.2126, 0.7152, 0.0722] + 0.05 for name in (one, other))
    return high / low


def test_both_themes_name_the_same_colours():
    light, dark = THEMES
    assert light["colours"].keys() == dark["colours"].keys()
    assert len(light["models"]) == len(dark["models"])


@pytest.mark.parametrize("definition", THEMES)
def test_text_and_lines_stand_out_from_their_ground(definition):
    colours = definition["colours"]
    for ink in ("text", "muted", "accent", "good", "bad", "undecided"):
        assert min(contrast(colours[ink], colours[ground]) for ground in ("window", "surface")) >= 4.5, ink
    assert min(contrast(model, colours["surface"]) for model in definition["models"]) >= 3


@pytest.mark.parametrize("definition", THEMES)
@pytest.mark.parametrize("eye", DICHROMATS)
def test_the_first_four_model_colours_differ_for_red_green_blindness(definition, eye):
    seen = [np.clip(eye @ linear(name), 0, 1) ** (1 / 2.2) for name in definition["models"][:4]]
    assert min(np.linalg.norm(one - other) for one, other in itertools.combinations(seen, 2)) > 0.15


def test_the_view_menu_switches_the_theme_and_the_next_start_remembers(make_shell):
    first = make_shell(["plots"])
    menu_action(first, "View", "Dark theme").trigger()
    assert QApplication.palette().window().color().lightness() < 60
    theme().set_dark(False)
    second = make_shell(["plots"])
    assert theme().dark
    assert menu_action(second, "View", "Dark theme").isChecked()


def test_the_presentation_scale_enlarges_type_and_lines(make_shell):
    label = QLabel("x", make_shell(["plots"]).window)
    label.ensurePolished()
    before = label.font().pixelSize()
    theme().set_scale(2.0)
    process_events()
    assert label.font().pixelSize() == 2 * before
    assert theme().pen(0, 2).widthF() == 4


def test_every_icon_loads(qapp):
    for path in resource_path("icons").glob("*.svg"):
        assert not icon(path.stem).pixmap(16).isNull()
    assert QImage(str(resource_path("icons", "lowrank-gui.png"))).width() == 256
