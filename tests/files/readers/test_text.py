"""Text as people save it gives the numbers of a clean file, or a message that names the cause."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pytest

from lowrank_gui.files.load import load
from tests.support.reading import assert_values, loaded, noise, noted, refusal

NAN = np.nan
PAIRS = [[1.5, -2.25], [0.125, 4.0], [-3.5, 0.75]]
BODY = "1.5,-2.25\n0.125,4\n-3.5,0.75\n"
CLEAN = "left,right\n" + BODY

NAMED = {
    "clean": CLEAN,
    "carriage returns": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "end-of-file mark": CLEAN + "\x1a",
    "semicolons and commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs and commas": CLEAN.replace(",", "\t").replace(".", ","),
    "spaces and commas": CLEAN.replace(",", "   ").replace(".", ","),
    "aligned by tabs": "left\tright\n1.5\t\t-2.25\n0.125\t4\n-3.5\t\t\t0.75\n",
    "bars": "|left|right|\n|---|---|\n|1.5|-2.25|\n|0.125|4|\n|-3.5|0.75|\n",
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted commas": '"left","right"\n"1,5","-2,25"\n"0,125","4"\n"-3,5","0,75"\n',
    "spaces after commas": CLEAN.replace(",", ", "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "title": "Rig 4, second day\n\n" + CLEAN,
    "settings": "Operator,Kim\nRate,1000\nGain,2.5\n" + CLEAN,
    "numeric settings": "1000,2\n" + CLEAN + "\n" * 3,
    "comments": "# one\n% two\nleft,right\n// three\n1.5,-2.25 # four\n# 5,6\n0.125,4\n-3.5,0.75\n",
    "commented header": "# made by savetxt\n# " + CLEAN,
    "commented, spaced header": "# left right\n" + BODY.replace(",", " "),
    "units": "left,right\nm/s,V\n" + BODY,
    "units of time": "time,left,right\ns,furlong,stone\n0,1.5,-2.25\n1,0.125,4\n2,-3.5,0.75\n",
    "single quotes": "'left','right'\n" + BODY,
    "empty rows": "\n,\nleft,right\n\n1.5,-2.25\n,\n0.125,4\n  \n-3.5,0.75\n\n",
    "repeated header": "left,right\n1.5,-2.25\nleft,right\n0.125,4\n-3.5,0.75\n",
    "footer": CLEAN + "Total,2.5\nSource: our rig, 2024, day 3\n",
    "labelled total": "site,left,right\na,1.5,-2.25\nb,0.125,4\nc,-3.5,0.75\nTotal,-1.875,2.5\n",
    "text with a line break": 'left,note,right\n1.5,"a,\nb ""c""",-2.25\n0.125,,4\n-3.5,x,0.75\n',
    "inch marks": 'left,pipe,right\n1.5,"2 in,-2.25\n0.125,big,4\n-3.5,3 in",0.75\n',
    "row names of R": '"left" "right"\n"1" 1.5 -2.25\n"2" 0.125 4\n"3" -3.5 0.75\n',
    "index of pandas": ",left,right\n0,1.5,-2.25\n1,0.125,4\n2,-3.5,0.75\n",
    "dressed numbers": "left,right\n+1.5D0,−2.25\n$0.125,４\n(3.5),0.75%\n",
}


@pytest.mark.parametrize("name", NAMED)
def test_a_named_table_reads_like_a_clean_one(name):
    recording = loaded(NAMED[name])
    assert_values(recording, PAIRS)
    assert recording.names == ("left", "right")


@pytest.mark.parametrize("text", [BODY, "3\n" + BODY, "A title\n" + BODY, "\ufeff" + BODY])
def test_a_table_without_names_keeps_its_first_row(text):
    recording = loaded(text)
    assert_values(recording, PAIRS)
    assert recording.names == ("ch1", "ch2")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "Öl °C") for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        ("mac_roman", "Öl °C"),
        ("cp850", "Öl °C"),
        ("cp1250", "Prędkość"),
        ("cp1251", "Температура воздуха"),
        ("cp932", "温度センサー"),
    ],
)
def test_encodings(encoding, name):
    recording = loaded(CLEAN.replace("left", name).encode(encoding))
    assert_values(recording, PAIRS)
    assert recording.names[0] == name


def test_a_legacy_character_far_down_is_no_error():
    text = "a,note\n" + "1.5,ok\n" * 200_000 + "2.5,tiède\n"
    assert loaded(text.encode("cp1252")).values[-1, 0] == 2.5


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y\n1,5\n2,25\n-3\n", [[1.5], [2.25], [-3]]),
        ("1,5\n2,05\n-0,3\n", [[1.5], [2.05], [-0.3]]),
        ("1,5\n2,7\n4,3\n", [[1, 5], [2, 7], [4, 3]]),
        ('y\n1.5\n""\n2\n', [[1.5], [NAN], [2]]),
        ("a\tb\n1\t\n\t2\n3\t\n\t4\n", [[1, NAN], [NAN, 2], [3, NAN], [NAN, 4]]),
        ("a\tb\tc\n1\t5\n7\t\t2\n3\t6\n2\t\t4\n", [[1, 5, NAN], [7, NAN, 2], [3, 6, NAN], [2, NAN, 4]]),
        ("y\n-\n1.5\n2\n", [[1.5], [2]]),
        ("a;b\n1.234,5;2\n7,5;1.000\n", [[1234.5, 2], [7.5, 1000]]),
        ('a,b\n"1,234.5",2\n7.5,"1,000"\n', [[1234.5, 2], [7.5, 1000]]),
        ("a;b\n1 234,5;1'000\n7,5;2\n", [[1234.5, 1000], [7.5, 2]]),
        ("a;b\n1,234;5,678\n2,345;1,100\n", [[1.234, 5.678], [2.345, 1.1]]),
        ("a;b\n0.5;1,25\n0.7;3,5\n", [[0.5, 1.25], [0.7, 3.5]]),
        (
            "a,b,c\n,,3\nNA,#N/A,6\n7,inf,9\n1,2\n4,5,6\n",
            [[NAN, NAN, 3], [NAN, NAN, 6], [7, NAN, 9], [1, 2, NAN], [4, 5, 6]],
        ),
        ("a,b\n#N/A,1\n2,3\n#DIV/0!,4\n5,6\n", [[NAN, 1], [2, 3], [NAN, 4], [5, 6]]),
        ("a,b\n1.5,2\n-9999,3\n1.7,1\n1.2,5\n", [[1.5, 2], [NAN, 3], [1.7, 1], [1.2, 5]]),
        ("a,b\n-999,2\n800,3\n-500,1\n1.2,5\n", [[-999, 2], [800, 3], [-500, 1], [1.2, 5]]),
        ("a,valve\n1.5,TRUE\n2,false\n0,True\n", [[1.5, 1], [2, 0], [0, 1]]),
        (
            "0,1\n0.123456,-0.654321\n-1.123456,0.111111\n0.333333,2.718281\n",
            [[0.123456, -0.654321], [-1.123456, 0.111111], [0.333333, 2.718281]],
        ),
        ("0,1\n0.5,2.5\n0.25,3\n", [[0, 1], [0.5, 2.5], [0.25, 3]]),
        ("1 2\n3 4\n5 6\n7", [[1, 2], [3, 4], [5, 6]]),
    ],
)
def test_values(text, expected):
    assert_values(loaded(text), expected)


def test_evidence_far_down_the_file_counts():
    recording = loaded("a;b;c\n" + "1;2;\n2;1;\n" * 20_000 + "1,5;2;7\n")
    assert recording.values[-1].tolist() == [1.5, 2, 7]


@pytest.mark.parametrize(
    ("text", "option", "words"),
    [
        ('a,b\n"1,234",5\n987,6\n', "decimal", '"1,234" in row 2 is ambiguous'),
        ("a\tb\n1,234\t5,678\n2,345\t1,100\n", "decimal", "ambiguous"),
        ("a;b\n1.5;2\n2,5;3\n1.25;4\n", "decimal", 'Row 3 has "2,5" in a'),
        ("a,b\n1,2\n3,ERR\n5,6\n", "missing", 'Row 3 has "ERR" in b'),
        ("a,b\n1,2\n3,1_0\n5,6\n", "missing", '"1_0"'),
        ("a,b\n<0.01,2\n3,4\n5,6\n", "missing", 'Row 2 has "<0.01"'),
        ("a,b\nERR,2.5\n3,4\n5,6\n", "missing", 'Row 2 has "ERR"'),
        ("a,b\n1,2\n3,4,5\n5,6\n7,8\n", "separator", "Row 3 has 3 cells"),
        ("a b c\n1 2 3\n4 6\n7 8 9\n1 2 3\n", "separator", "Row 3 has 2 cells"),
        ("a b c\n4 6\n1 2 3\n7 8 9\n1 2 3\n", "separator", "Row 2 has 2 cells"),
        ("a,b\n1,5,2,25\n3,5,4,75\n", "header_row", "both the separator and the decimal mark"),
        ("a,b\n1,2\n3,4\n\nc,d\n5,6\n7,8\n", "missing", "the last row"),
        ("a,b\n", "separator", "only a header"),
        ("", "empty", "empty"),
        ('{"a": [1, 2]}', "format", "JSON"),
        (bytes(range(256)) * 4, "format", "not text"),
        (b"\x80\x04\x95anything", "format", "pickle"),
    ],
)
def test_what_cannot_be_trusted_is_refused_with_its_cause(text, option, words):
    error = refusal(text)
    assert words in str(error)
    assert error.code == option


def test_options_settle_what_was_refused():
    assert_values(loaded('a,b\n"1,234",5\n987,6\n', decimal="."), [[1234, 5], [987, 6]])
    assert_values(loaded('a,b\n"1,234",5\n987,6\n', decimal=","), [[1.234, 5], [987, 6]])
    assert_values(loaded("a,b\n1,2\n3,ERR\n0,6\n", missing="err 0"), [[1, 2], [3, NAN], [NAN, 6]])
    two = "a,b\n1,2\n3,4\n\nc,d\n5,6\n7,8\n"
    assert_values(loaded(two, last_row=3), [[1, 2], [3, 4]])
    second = loaded(two, header_row=5)
    assert (second.names, second.values.tolist()) == (("c", "d"), [[5, 6], [7, 8]])
    assert loaded("10,20\n1,2\n3,5\n", header_row=1).names == ("10", "20")
    assert_values(loaded("1~2\n3~5\n", separator="~"), [[1, 2], [3, 5]])
    assert_values(loaded("1,5\n2,7\n", decimal=","), [[1.5], [2.7]])
    assert "not valid utf-8" in str(refusal("é,b\n1,2\n".encode("cp1252"), encoding="utf-8"))


def test_names_and_units():
    recording = loaded("x,x,,p (kPa),y(1),'=a+b\n1,2,3,4,5,6\n2,1,5,3,4,4\n")
    assert recording.names == ("x", "x #2", "ch3", "p (kPa)", "y(1)", "=a+b")
    assert recording.units == ("", "", "", "kPa", "", "")
    assert loaded("left,right\n[m],(V)\n" + BODY).units == ("m", "V")
    assert loaded("Flow (l/s)   Air temp\n" + BODY.replace(",", "   ")).names == ("Flow (l/s)", "Air temp")
    assert loaded("date,1,5\n2024-01-01,2.5,3\n2024-01-02,2.4,3.1\n").names == ("1", "5")


def test_whatever_is_left_out_is_noted():
    assert noted(loaded(NAMED["footer"]), "2 rows from row 5")
    assert noted(loaded(NAMED["labelled total"]), "Left out as text: site")
    long = "date,site,v\n" + "".join(
        f"2024-01-0{day},{site},1.{day}\n" for day in range(1, 9) for site in "AB"
    )
    assert noted(loaded(long), "Its 2 series are now columns")
    assert noted(loaded(long, series_column="none"), "If site tells series")
    assert noted(loaded(NAMED["title"]), "Row 1 is not data")
    assert noted(loaded(NAMED["empty rows"]), "Skipped as empty: 2 rows")
    assert noted(loaded(NAMED["semicolons and commas"]), "Decimal mark: comma")


@pytest.mark.parametrize("separator", [",", " "])
def test_channels_in_rows(separator):
    values = noise(300, 2)
    rows = [["t", *np.arange(300) / 4], ["a", *values[:, 0]], ["b", *values[:, 1]]]
    recording = loaded("A title\n" + "".join(separator.join(map(str, row)) + "\n" for row in rows))
    assert_values(recording, values)
    assert (recording.names, recording.dt) == (("a", "b"), 0.25)
    assert_values(loaded(BODY, orientation="rows"), np.transpose(PAIRS))


def test_a_short_table_of_many_named_channels_is_not_turned():
    values = noise(5, 200)
    text = "\n".join([",".join(f"s{k}" for k in range(200)), *(",".join(map(str, row)) for row in values)])
    assert_values(loaded(text), values)


def _zipped(data):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", data)
    return stream.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, _zipped])
def test_compressed_text(pack):
    assert_values(loaded(pack(CLEAN.encode())), PAIRS)


SEGMENT = "Channels\t2\t\t\nY_Unit_Label\tV\tA\t\nDelta_X\t0,01\t0,01\t\n***End_of_Header***\t\t\t\n"
LABVIEW = (
    "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\n\n" + SEGMENT + "X_Value\tu\ti\tComment\n"
)


def test_labview_with_two_segments():
    again = "\n" + SEGMENT + "X_Value\tu\ti\tComment\n"
    recording = loaded(LABVIEW + "\t1,5\t-2,25\tstart\n\t0,125\t4\n" + again + "\t-3,5\t0,75\n")
    assert_values(recording, PAIRS)
    assert (recording.names, recording.units, recording.dt) == (("u", "i"), ("V", "A"), 0.01)


def test_labview_with_a_time_column_for_each_channel():
    head = "LabVIEW Measurement,\nSeparator,Comma\n***End_of_Header***,\nX_Value,u,X_Value,i,Comment\n"
    recording = loaded(head + "0,1.5,0,-2.25\n0.5,0.125,0.5,4\n1,-3.5,1,0.75\n")
    assert_values(recording, PAIRS)
    assert recording.dt == 0.5


def test_labview_channels_at_different_rates_are_groups():
    text = LABVIEW.replace("0,01\t\n", "0,02\t\n") + "\t1\t2\n\t3\t5\n\t4\t3\n\t7\t\n"
    fast, slow = loaded(text), loaded(text, group="50 Hz")
    assert (fast.names, fast.dt, fast.values.T.tolist()) == (("u",), 0.01, [[1, 3, 4, 7]])
    assert (slow.names, slow.dt, slow.values.T.tolist()) == (("i",), 0.02, [[2, 5, 3]])
    assert loaded(text, dt=0.01).names == ("u", "i")


def test_labview_channels_without_samples_have_no_say_in_the_rate():
    recording = loaded(LABVIEW.replace("0,01\t\n", "1,0\t\n") + "\t1\t\n\t3\t\n\t2\t\n")
    assert (recording.names, recording.dt) == (("u",), 0.01)


@pytest.mark.parametrize("separator", [",", " ", "\t"])
def test_channels_in_very_long_rows_keep_every_sample(tmp_path, separator):
    values = np.random.default_rng(0).standard_normal((2, 40_000))
    lines = [separator.join([name, *map(repr, row)]) for name, row in zip("ab", values.tolist(), strict=True)]
    assert len(lines[0]) > 700_000
    (tmp_path / "rows.txt").write_text("\n".join(lines))
    recording = load(tmp_path / "rows.txt")
    assert recording.names == ("a", "b")
    np.testing.assert_array_equal(recording.values, values.T)


def test_numbered_columns_are_names_over_rounded_values_too():
    values = noise(30, 3).round(2)
    recording = loaded("0,1,2\n" + "\n".join(",".join(map(str, row)) for row in values))
    assert_values(recording, values)
    assert recording.names == ("0", "1", "2")
