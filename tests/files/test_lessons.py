import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.lesson_settings import READERS
from lowrank_gui.files.lessons import parse_lesson, read_lesson
from lowrank_gui.files.resources import manual_path

TEXT = """\
% A comment
# Zéro outside
What it is about.
@samples 300

## First
@data Example 2
@y1: 2
@noise = 20 dB
@zero −2

One paragraph
on two lines.

Another.
Look: at this.
Try: that.
Answer: so.

And so on.

## Second
@show Diagnose
More.

## Third
@data 1 2 / 1 -0.2 ; 1 -2
Last.
"""


def test_text_is_sorted_into_its_parts():
    lesson = parse_lesson(TEXT)
    first = lesson.steps[0]
    assert (lesson.title, lesson.summary) == ("Zéro outside", "What it is about.")
    assert first.text == "One paragraph on two lines.\nAnother."
    assert (first.look, first.task, first.answer) == ("at this.", "that.", "so.\nAnd so on.")


def test_settings_hold_until_changed_and_new_data_reset_the_choices():
    _, second, third = (step.setup for step in parse_lesson(TEXT).steps)
    assert (second.data, second.samples, second.noise) == ("example2", 300, 20.0)
    assert (second.y1, second.zero, second.show) == ((1,), -2, "diagnose")
    assert third.data == ((((1, 2), (1, -0.2)),), (((1, -2), (1,)),))
    assert (third.y1, third.zero, third.noise) == (None, None, 20.0)


@pytest.mark.parametrize(
    ("old", "new", "line", "says"),
    [
        ("# Zéro outside", "Zéro outside", 2, "starts with its title"),
        ("@samples 300", "@sample 300", 4, "Did you mean @samples?"),
        ("@samples 300", "@samples 10**9", 4, "whole number"),
        ("@samples 300", "@samples", 4, "has no value"),
        ("@data Example 2", "", 6, "needs data"),
        ("@data Example 2", "@data __import__('os').getcwd()", 7, "example1"),
        ("@y1: 2", "@y1 0", 8, "counted from 1"),
        ("@y1: 2", "@y1 2\n@rank 2", 6, "@rank is 2"),
        ("@noise = 20 dB", "@noise nan", 9, "signal-to-noise"),
        ("@zero −2", "@y1 1", 10, "twice"),
        ("## Second", "# Second", 22, "two signs"),
        ("## Second", "##", 22, "no title"),
        ("@show Diagnose", "@show bode", 23, "one of data, rank"),
        ("More.", "", 22, "no text"),
        ("1 -0.2 ;", "0 1 ;", 27, "first coefficient"),
        ("1 -0.2 ;", "1 | 1 ;", 27, "equally long"),
    ],
)
def test_a_mistake_names_its_line_and_its_cause(old, new, line, says):
    with pytest.raises(LowRankError) as raised:
        parse_lesson(TEXT.replace(old, new), "mine.lesson")
    assert str(raised.value).startswith(f"mine.lesson, line {line}: ")
    assert says in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_lesson_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    path = tmp_path / "mine.lesson"
    path.write_bytes(TEXT.replace("−", "-").replace("\n", line_end).encode(encoding))
    assert read_lesson(path) == parse_lesson(TEXT, "mine.lesson")


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (None, "cannot be read"),
        (b"", "empty"),
        (b"PK\0\0", "not plain text"),
        (b"#" * 2_000_000, "too large"),
    ],
    ids=["missing", "empty", "binary", "huge"],
)
def test_a_file_that_is_no_lesson_is_refused_with_the_reason(tmp_path, content, says):
    path = tmp_path / "mine.lesson"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(LowRankError, match=says):
        read_lesson(path)


@pytest.mark.slow
@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(["", *(f"@{key} " for key in READERS)]), st.text(max_size=20), st.integers(0, 28))
def test_any_inserted_line_gives_a_lesson_or_a_line_number(prefix, text, place):
    lines = TEXT.split("\n")
    lines.insert(place, prefix + text)
    try:
        assert parse_lesson("\n".join(lines)).steps
    except LowRankError as error:
        assert ", line " in str(error)


def test_the_manual_lists_every_setting_and_its_sample_is_a_lesson():
    page = manual_path("teaching.md").read_text(encoding="utf-8")
    assert [key for key in READERS if f"| `@{key}` |" not in page] == []
    assert parse_lesson(page.split("```")[1]).steps[1].setup.noise == 20
