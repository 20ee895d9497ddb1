"""Documents and work made from simulated data, and a comparison that looks at every field."""

import dataclasses
import functools

import numpy as np

from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.identify import identify
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.files.export.work import Work
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.document import Document
from lowrank_gui.model.signals import estimation_signals
from lowrank_gui.model.simulated import simulated_dataset

ODD_NAMES = ('<b>left</b> & "x" $title', "=1+1; \\input{a} 50% ''' µΩ 温度")
ODD_NOTES = '"""\n<script>alert(1)</script> $sections\r\nraise SystemExit(3) \\end{document}'


def example_work(key="example2", names=None, settings=None, **changes):
    """An example identified from its simulated data. ``changes`` alter its design."""
    design = EXAMPLES[key].design.replace(**changes)
    dataset = simulated_dataset(design)
    raw = dataset.raw if names is None else dataclasses.replace(dataset.raw, names=names)
    settings = settings or design.settings()
    model = fitted(dataclasses.replace(dataset, raw=raw), settings)
    return Work(model, raw, outputs=dataset.outputs, inputs=dataset.inputs, settings=settings, title=key)


def delayed_work():
    """y1 is a delayed y2, so H is not causal."""
    noise = np.random.default_rng(1).standard_normal(402)
    raw = Recording(np.column_stack([noise[:-2], noise[2:] + 0.5 * noise[1:-1]]), dt=0.01)
    return Work(identify(raw, y1=(0,)), raw, settings=Settings(y1=(0,)))


def fitted(dataset, settings):
    signals = estimation_signals(dataset)
    return identify(signals.y, signals.u, **settings.keywords())


@functools.cache
def full_document():
    """A document that uses every part of the format."""
    from lowrank_gui.files.options import ImportOptions

    noisy = EXAMPLES["example2"].design.replace(samples=300, snr_db=25.0)
    driven = EXAMPLES["example3"].design.replace(samples=300)
    values = EXAMPLES["example2"].design.replace(samples=300).simulate().y
    recorded = DataSet(
        "rig.csv",
        Recording(values, ODD_NAMES, 0.01, ("A remark.",), ("V", "m/s"), True, 0.01 * np.arange(300)),
        source="rig.csv",
        options=ImportOptions(separator=";", decimal=",", time_column=1),
        steps=(PreparationStep.of("scale", [1], factor=10.0), PreparationStep.of("remove_mean")),
    ).holding_out(0.25)
    document = Document(design=noisy, notes=ODD_NOTES)
    for name, dataset, settings in (
        ("two-step", recorded, Settings(y1=(0,), method="two-step", h_orders=(1, 1), criterion="aic")),
        ("refined", simulated_dataset(noisy), noisy.settings()),
        ("with input", simulated_dataset(driven), driven.settings()),
    ):
        document = document.adding(dataset, settings).keeping(name, fitted(dataset, settings))
    return document.with_kept(1, shown=False).selecting(0)


def assert_same(found, expected, place="value"):
    """Equal to the last bit, field by field."""
    if dataclasses.is_dataclass(expected) and not isinstance(expected, Finding):  # saved as its words
        assert type(found) is type(expected), place
        for field in dataclasses.fields(expected):
            assert_same(getattr(found, field.name), getattr(expected, field.name), f"{place}.{field.name}")
    elif isinstance(expected, dict):
        assert list(found) == list(expected), place
        assert_same(tuple(found.values()), tuple(expected.values()), place)
    elif isinstance(expected, tuple):
        assert isinstance(found, tuple) and len(found) == len(expected), place
        for k, pair in enumerate(zip(found, expected, strict=True)):
            assert_same(*pair, f"{place}[{k}]")
    elif isinstance(expected, np.ndarray | float):
        np.testing.assert_array_equal(found, expected, err_msg=place)
        assert np.shape(found) == np.shape(expected), place
    else:
        assert found == expected, place
