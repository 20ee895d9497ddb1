"""A Python script that redoes the work, through public names only.

User text enters the script only as the ``repr`` of a string, so it can never become code.
"""

import os
from pathlib import Path

import numpy as np

from lowrank_gui import __version__
from lowrank_gui.core.data.recording import Recording, joined
from lowrank_gui.core.data.selection import pieces
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.files.atomic import atomic_write, write_text
from lowrank_gui.files.export.work import Work
from lowrank_gui.files.load import load

_LINE = 100
_START = f'''"""Redoes work done in lowrank-gui {__version__}. The result is ``model``."""

from pathlib import Path

'''


def write_script(path: str | os.PathLike[str], work: Work, progress: Progress = silent) -> None:
    """Write the script. Data that no file gives any more are saved beside it, as ``NAME.data.npz``."""
    script = Path(path).absolute()
    if work.raw is None:
        raise LowRankError("This model was not identified from data, so there is no work to redo.", "model")
    progress(0.0, "Checking the data file")
    if _source_still_gives(work, work.raw):
        imports, reading = "", _read_source(work, script.parent)
    else:
        imports, reading = "import numpy as np\n\n", _read_copy(work.raw, script.with_suffix(".data.npz"))
    start = f"{_START}{imports}import lowrank_gui"
    sections = [start, _notes(work.notes), reading, _preparation(work), _identification(work)]
    write_text(path, "\n\n".join(section for section in sections if section) + "\n")


def _source_still_gives(work: Work, raw: Recording) -> bool:
    if not work.source:
        return False
    try:
        again = joined(
            [load(source, **work.options.keywords()) for source in (work.source, *work.more_sources)]
        )
    except LowRankError:
        return False
    same_labels = (again.names, again.dt) == (raw.names, raw.dt)
    return same_labels and np.array_equal(again.values, raw.values, equal_nan=True)


def _read_source(work: Work, folder: Path) -> str:
    def place(name: str) -> str:
        source = Path(name).absolute()
        near = source.is_relative_to(folder)
        return _beside_script(source.relative_to(folder).as_posix()) if near else f"Path({str(source)!r})"

    if not work.more_sources:
        reading = _call("data = lowrank_gui.load", "source", **work.options.keywords())
        return f"source = {place(work.source)}\n{reading}"
    sources = "".join(f"    {place(name)},\n" for name in (work.source, *work.more_sources))
    reading = _call("lowrank_gui.load", "source", **work.options.keywords())
    return f"sources = [\n{sources}]\ndata = lowrank_gui.prepare([{reading} for source in sources], [])"


def _read_copy(raw: Recording, copy: Path) -> str:
    with atomic_write(copy) as stream:
        if raw.times is None:
            np.savez(stream, values=raw.values)
        else:
            np.savez(stream, values=raw.values, times=raw.times)
    arrays = ["saved['values']"] + ["times=saved['times']"] * (raw.times is not None)
    labels = {"names": raw.names, "dt": raw.dt, "units": any(raw.units) and raw.units, "dated": raw.dated}
    labels.update(starts=len(raw.starts) > 1 and raw.starts, filled=raw.filled)
    labels["dt_known"] = raw.dt_known and raw.dt == 1.0
    return "\n".join(
        [
            "# No file held these data as they were, so a copy was saved beside this script.",
            f"saved = dict(np.load({_beside_script(copy.name)}))",
            _call("data = lowrank_gui.Recording", *arrays, **{k: v for k, v in labels.items() if v}),
        ]
    )


def _beside_script(name: str) -> str:
    return f"Path(__file__).parent / {name!r}"


def _notes(notes: str) -> str:
    lines = "".join(f"    {line!r}\n" for line in notes.splitlines(keepends=True))
    return f"notes = (\n{lines})" if notes else ""


def _preparation(work: Work) -> str:
    steps = "".join(f"    {step.to_json()!r},\n" for step in work.steps)
    return f"steps = [\n{steps}]\ndata = lowrank_gui.prepare(data, steps)" if steps else ""


def _identification(work: Work) -> str:
    recording = work.prepared
    used = [(int(start), int(stop)) for start, stop in pieces(recording, work.estimation, work.runs)]
    start, stop = used[0]
    rows = {} if (start, stop) == (0, recording.samples) else {"start": int(start), "stop": int(stop)}
    outputs = range(recording.channels) if work.outputs is None else work.outputs
    signals = {"y": outputs, "u": work.inputs} if work.inputs else {"y": outputs}
    lines = [
        _call(f"{name} = data.select", repr(_channels(recording, list(columns))), **rows)
        for name, columns in signals.items()
    ]
    if len(used) > 1:
        lines = [f"ranges = {used!r}"] + [
            f"{name} = [data.select({_channels(recording, list(columns))!r}, *rows) for rows in ranges]"
            for name, columns in signals.items()
        ]
    choices = {name: np.asarray(value).tolist() for name, value in work.settings.keywords().items()}
    choices = {name: tuple(value) if isinstance(value, list) else value for name, value in choices.items()}
    lines += [
        "\n# Whatever is not given here is chosen from the data.",
        _call("model = lowrank_gui.identify", *signals, **choices),
        '\nif __name__ == "__main__":\n    print(lowrank_gui.printable(model.summary()))',
    ]
    return "\n".join(lines)


def _channels(recording: Recording, columns: list[int]) -> list[str] | list[int]:
    """Names read better, but only indexes can tell two channels of one name apart."""
    unique = len(set(recording.names)) == recording.channels
    return [recording.names[k] for k in columns] if unique else [int(k) for k in columns]


def _call(function: str, *code: str, **values: object) -> str:
    """A call whose positional arguments are source text and whose keywords are plain values."""
    arguments = [*code, *(f"{name}={value!r}" for name, value in values.items())]
    line = f"{function}({', '.join(arguments)})"
    return line if len(line) <= _LINE else f"{function}(\n" + "".join(f"    {a},\n" for a in arguments) + ")"
