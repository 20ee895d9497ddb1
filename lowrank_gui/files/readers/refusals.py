"""Formats that are known and not read, each with the way to convert it."""

import re
from collections.abc import Sequence

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.readers.table import Request

_TO_EDF = "Convert it to EDF with MNE-Python's export_raw"
_FROM_SCOPE = "Save the waveform as CSV on the oscilloscope, or with its maker's program"
_WFDB = "a WFDB (PhysioNet) record", "Convert it to EDF with mit2edf, or to MAT with wfdb2mat"
_BRAINVISION = "a BrainVision recording", _TO_EDF
LOCKED = "a workbook protected by a password", "Open it with the password, and save a copy without one"

_SIGNATURES: dict[bytes, tuple[str, str]] = {
    rb"(?:MDF {5}|UnFinMF )": ("ASAM MDF (MF4)", "Export it as Parquet, MAT or CSV with asammdf"),
    rb"TDSh": ("the index of a TDMS file, and holds no samples", "Open the .tdms file itself"),
    rb"\x80[\x02-\x05]": ("a pickle, which could run code", "Save it as NPZ or CSV"),
    rb"CDF[\x01\x02\x05]": ("classic NetCDF", "Convert it to NetCDF-4, which is HDF5, with nccopy -k nc4"),
    rb"(?:ARROW1|FEA1)": ("Feather or Arrow", "Save it as Parquet with pandas or pyarrow"),
    rb"SQLite format 3\0": ("an SQLite database or a ROS 2 bag", "Export the table or topic as CSV"),
    rb"(?:#ROSBAG V|\x89MCAP)": ("a ROS bag or an MCAP log", "Export the topic as CSV"),
    rb"(?:fLaC[\0\x80]|OggS\0|ID3[\x02-\x04]|FORM....AIF)": (
        "FLAC, Ogg, MP3 or AIFF sound",
        "Convert it to WAV",
    ),
    rb"(?:\xef\xbb\xbf)?Brain ?Vision Data Exchange": _BRAINVISION,
    rb"GDF \d\.\d": ("GDF", _TO_EDF),
    rb"\0\0\0\x64\0\0\0\x1f": ("FIF", _TO_EDF),
    rb"XDF:": ("XDF", "Read it with pyxdf, and save the stream as NPZ or CSV"),
    rb"ABF[ 2][\0-\x08]": ("an Axon ABF file", "Read it with pyABF, and save the sweeps as NPZ or CSV"),
    rb"\d{6}[DRQM][ \0][ -~]{12}[\x07\x08]": ("miniSEED", "Read it with ObsPy, and write it as WAV or text"),
    rb"(?:(?:\x0f\x0f|\xf0\xf0):WFM#|:WFMP(?:RE)?:)": ("a Tektronix waveform (WFM or ISF)", _FROM_SCOPE),
    rb"(?:#9\d{9})?WAVEDESC": ("a LeCroy trace", _FROM_SCOPE),
    rb"(?:AG|RG)\d\d.{2}[\0-\x08]": ("a Keysight or Rigol binary waveform", _FROM_SCOPE),
    rb"\|CF,\d": ("an imc FAMOS file", "Export it as MAT or CSV from FAMOS"),
    rb"LOGG.\0": ("a CAN log (BLF)", "Decode its signals with their DBC file, and export them as CSV"),
    rb"\xa3\x95\x80": ("an ArduPilot log", "Export a message as CSV with mavlogdump.py"),
    rb"(?:\$FL[23]@|<stata_dta>)": ("an SPSS or Stata data set", "Export it as CSV"),
    rb"(?:RD[XA][23]\n|X\n\0\0\0[\x02\x03])": ("an R data file", "Save it with write.csv"),
    rb"Octave-1-[LB]": ("in Octave's own binary format", "Save it in Octave with save -v7"),
    rb"(?:7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd)": ("a 7z, RAR or Zstandard archive", "Unpack it first"),
    rb"(?:\x89PNG|\xff\xd8\xff|GIF8[79]a)": ("a picture", "Save the samples themselves as CSV"),
    rb"(?:#.*\n)*[\w/-]+ \d+(?: [\d.]+.*)?\s+(?:#.*\n)*\S+\.(?:dat|mat|d\d) \d+\S*(?:\s|$)": _WFDB,
}
_COMPANIONS = {".hea": _WFDB, ".vhdr": _BRAINVISION}
"""A file of bare samples is known by the header file beside it."""
_SUFFIXES = {
    **dict.fromkeys((".dxd", ".d7d", ".dxz"), ("a Dewesoft recording", "Export it as MAT, UFF or TDMS")),
    ".c3d": ("C3D motion capture", "Read it with ezc3d, and save the channels as NPZ or CSV"),
    ".wfm": ("an oscilloscope's binary waveform", _FROM_SCOPE),
    ".fdt": ("the samples of an EEGLAB data set", "Open the .set file of the same name"),
    ".tdx": ("the samples of a TDM file", "Save it as TDMS in DIAdem or LabVIEW"),
}
_SETTING = re.compile(r"\s*([^\W\d][^=:,;\t]{0,60}?)\s*(?:=|:\s)")


def refusal(what: str, advice: str) -> LowRankError:
    return LowRankError(f"The file is {what}. {advice}.", code="format")


def refuse_known(start: bytes) -> None:
    """Raise if the first bytes are those of a format that is not read."""
    for signature, words in _SIGNATURES.items():
        if re.match(signature, start):
            raise refusal(*words)


def binary_refusal(request: Request) -> LowRankError:
    """For bytes that have no signature and are not text."""
    suffix = request.path.suffix.lower() if request.path else ""
    beside = (words for other, words in _COMPANIONS.items() if request.sibling(other))
    unknown = (
        "not text, and is either damaged or in a binary format that is not read",
        "If it is a COMTRADE record, put its .cfg file beside it"
        if suffix == ".dat"
        else "Export it as CSV, MAT, HDF5 or Parquet from the program that wrote it",
    )
    return refusal(*_SUFFIXES.get(suffix) or next(beside, unknown))


def refuse_settings(lines: Sequence[str]) -> None:
    """Raise if the text is a list of different keys with their values, whose numbers are no samples."""
    filled = [line[:200] for line in lines if line.strip() and not line.lstrip().startswith(("#", ";", "["))]
    keys = {match[1] for line in filled if (match := _SETTING.match(line))}
    if len(keys) >= 3 and len(keys) > 0.8 * len(filled):
        raise LowRankError(
            "The file holds settings, and no table of samples. Open the data file that goes with it.",
            code="format",
        )
