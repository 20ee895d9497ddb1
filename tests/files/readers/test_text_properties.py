"""Seeded properties of the text reader."""

import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.reading import assert_values, loaded, noise, reading

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=120)
NAMES = ["left", "Flow rate", "Öl °C", "p [bar]", "a/b", "<b>&", "x_1", "NA", "T", "semi;colon", "a, b"]
STAMPS = [None, "seconds", "%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d-%b-%y %H:%M"]


def _line(cells, separator, quote_all):
    def quoted(cell):
        return f'"{cell}"' if quote_all or separator in cell else cell

    return separator.join(map(quoted, cells))


@pytest.mark.slow
@seeded
@given(st.data())
def test_any_way_of_saving_gives_the_same_numbers(data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    names = data.draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=5, unique=True))
    values = noise(pick(12, 40, 150), len(names), data.draw(st.integers(0, 999))) * pick(1e-7, 1, 300, 1e6)
    separator, decimal, stamps = pick(",", ";", "\t", "|", " "), pick(".", ","), pick(*STAMPS)
    style, missing = pick("{!r}", "{:.6e}", "{:+.9f}", "{:.5E}"), pick("", "NaN", "n/a", "#N/A")
    rows = [[style.format(value) for value in row] for row in values.tolist()]
    expected = np.array(rows, dtype=float)
    rows = [[cell.replace(".", decimal) for cell in row] for row in rows]
    for row in data.draw(st.sets(st.integers(0, len(rows) - 1), max_size=3)):
        column = pick(*range(len(names)))
        rows[row][column], expected[row, column] = missing or "NA" * (separator == " "), np.nan
    header, start = list(names), datetime.datetime(2023, 12, 31, 22)
    if stamps:
        header.insert(0, pick("time", "TIME", "Time (s)"))
        for k, row in enumerate(rows):
            moment = start + datetime.timedelta(minutes=k)
            row.insert(0, str(60 * k) if stamps == "seconds" else moment.strftime(stamps))
    if pick(False, True):
        header.append("remark")
        rows = [[*row, ("fine", "so, so")[k % 2]] for k, row in enumerate(rows)]
    quote_all = pick(False, True)
    lines = [_line(row, separator, quote_all) for row in (header, *rows)]
    lines.insert(data.draw(st.integers(0, len(lines))), "")
    lines = pick([], ["Results"], ["# rig 4", "# 2024-01-05", ""]) + lines
    text = pick("\n", "\r\n", "\r").join(lines + pick([], [""], ["", ""]))

    recording = loaded(text.encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")))

    assert_values(recording, expected)
    assert recording.names == tuple(names)
    assert recording.dt == (60 if stamps else 1)


@seeded
@given(st.text(alphabet='0123456789.,;\t\n\n\n "-+e:/#at', max_size=150))
def test_any_text_gives_a_recording_or_a_cause(text):
    result = reading(text)
    if result.error:
        assert result.error.code != "damaged", repr(result.error.__cause__)
    else:
        assert result.recording.samples >= 1
        assert not np.isinf(result.recording.values).any()


@seeded
@given(
    st.integers(0, 29), st.integers(0, 2), st.sampled_from(["oops", "1.2.3", "1..5", "3,,4", "0x1F", "--5"])
)
def test_a_spoilt_cell_is_never_taken_for_a_number(row, column, spoilt):
    values = noise(30, 3)
    cells = values.astype(str).astype(object)
    cells[row, column] = spoilt
    result = reading("a;b;c\n" + "\n".join(";".join(line) for line in cells))
    if result.error:
        assert f"Row {row + 2} " in str(result.error)
    else:
        assert row == 29
        assert_values(result.recording, values[:29])
        assert any("footer" in note for note in result.recording.notes)
