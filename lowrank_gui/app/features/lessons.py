"""The Lessons menu, the lessons on the start page, and presentation mode."""

from functools import partial
from pathlib import Path

from lowrank_gui.app.lesson_player import LessonPlayer
from lowrank_gui.app.presentation import Presentation
from lowrank_gui.app.shell import Shell
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.lessons import SUFFIX, read_lesson, shipped_lessons
from lowrank_gui.views.widgets.text import plain_caption, plain_tip


def _described(path: Path) -> tuple[str, str]:
    """A lesson that was edited in place and broken is still listed. Opening it names the mistake."""
    try:
        lesson = read_lesson(path)
    except LowRankError as error:
        return path.name, str(error)
    return lesson.title, lesson.summary


def install(shell: Shell) -> None:
    player = LessonPlayer(shell)
    lessons = player.controller
    shell.add_opener((SUFFIX,), "Lessons", lessons.open)
    shell.add_action("Lessons", "&Open a lesson…", player.ask_open, group=10, tip="Play a lesson of your own")
    shell.add_menu("Lessons", "&Copy to edit", 11)
    shell.add_menu("Lessons", "&Handout", 13)
    titles: dict[Path, str] = {}
    for number, path in enumerate(shipped_lessons(), start=1):
        title, summary = _described(path)
        titles[path] = title
        caption, start = f"&{number} {plain_caption(title)}", partial(lessons.open, path)
        shell.add_action("Lessons", caption, start, tip=plain_tip(summary), group=0)
        shell.add_action("Lessons/Copy to edit", f"{caption}…", partial(player.ask_copy, path))
        shell.add_action("Lessons/Handout", f"{caption}…", partial(player.ask_handout, path, ".pdf"))
        shell.add_start_entry("lessons", title, summary, start)

    while_playing = [
        *(
            shell.add_action("Lessons/Handout", text, partial(player.ask_handout, None, suffix), group=0)
            for text, suffix in (("This lesson as &PDF…", ".pdf"), ("This lesson as &HTML…", ".html"))
        ),
        shell.add_action("Lessons", "&Reload", lessons.reload, shortcut="Ctrl+Shift+R", group=12),
        shell.add_action("Lessons", "&Next step", partial(lessons.move, 1), shortcut="Alt+Right", group=20),
        shell.add_action(
            "Lessons", "&Previous step", partial(lessons.move, -1), shortcut="Alt+Left", group=20
        ),
        shell.add_action("Lessons", "&End the lesson", lessons.end, group=20),
    ]

    def enable_actions() -> None:
        for action in while_playing:
            action.setEnabled(lessons.lesson is not None)

    enable_actions()
    lessons.changed.connect(enable_actions)

    presentation = Presentation(shell, player, titles)
    tip = "The full screen, with one idea and one large picture at a time"
    action = shell.add_action(
        "Lessons",
        "Presentation &mode",
        presentation.set_active,
        shortcut="F5",
        tip=tip,
        group=30,
        checkable=True,
    )
    presentation.toggled.connect(action.setChecked)
