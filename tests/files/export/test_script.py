"""The exported script runs, and gives the same model."""

import ast
import dataclasses
import os
import runpy
import subprocess
import sys

import numpy as np
import pytest

import lowrank_gui
from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.progress import silent
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.files.options import ImportOptions
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.simulated import simulated_dataset
from lowrank_gui.presenters.exports import ExportSubject, export_model
from tests.support.projects import ODD_NAMES, ODD_NOTES, assert_same, fitted


def replayed(path, dataset, settings, model=None):
    model = model or fitted(dataset, settings)
    export_model(path, ExportSubject("current", ODD_NAMES[1], model, dataset, settings, ODD_NOTES), silent)
    names = runpy.run_path(str(path))
    assert_same(names["model"], model)
    assert names["notes"] == ODD_NOTES
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    used = {
        n.attr for n in nodes if isinstance(n, ast.Attribute) and getattr(n.value, "id", "") == "lowrank_gui"
    }
    assert used <= set(lowrank_gui.__all__)
    return model


@pytest.fixture
def recorded(tmp_path):
    values = EXAMPLES["example2"].design.simulate().y
    source = tmp_path / "it's a rig.csv"
    np.savetxt(source, np.column_stack([values, values[::-1, 0]]), delimiter=";", header="a;b;c", comments="")
    options = ImportOptions(separator=";", dt=0.01)
    steps = (
        PreparationStep.of("scale", [0], factor=3.0),
        *(PreparationStep.of("rename", [k], name=ODD_NAMES[k]) for k in (0, 1)),
    )
    raw = lowrank_gui.load(source, **options.keywords())
    return DataSet("rig", raw, str(source), options, steps, ("output", "output", "unused"), (0.1, 0.8))


@pytest.mark.slow
def test_a_file_with_options_steps_and_choices(tmp_path, recorded):
    script = tmp_path / "redo.py"
    model = replayed(script, recorded, Settings(y1=(0,), method="two-step", h_orders=(2, 2)))
    assert not (tmp_path / "redo.data.npz").exists()
    for encoding in ("utf-8", "cp1252"):  # Windows redirects output in its code page.
        environment = {**os.environ, "PYTHONIOENCODING": encoding}
        result = subprocess.run([sys.executable, script], capture_output=True, env=environment, check=True)
        assert result.stdout.decode(encoding).strip() == lowrank_gui.printable(model.summary(), encoding)
    assert "−" in model.summary()


@pytest.mark.parametrize("now", ["a;b;c\n1;2;3\n4;5;6\n", None])
def test_data_whose_file_changed_or_went_are_copied(tmp_path, recorded, now):
    source = tmp_path / "it's a rig.csv"
    source.write_text(now) if now else source.unlink()
    replayed(tmp_path / "redo.py", recorded, Settings())
    assert (tmp_path / "redo.data.npz").exists()


def test_simulated_data_with_an_input(tmp_path):
    design = EXAMPLES["example3"].design
    assert replayed(tmp_path / "redo.py", simulated_dataset(design), design.settings()).F_u is not None


def test_an_estimate_kept_before_its_refinement(tmp_path):
    dataset = simulated_dataset(EXAMPLES["example2"].design.replace(snr_db=20.0))
    dataset = dataclasses.replace(dataset, raw=dataclasses.replace(dataset.raw, names=("x", "x")))
    quick = fitted(dataset, Settings(refine=False))
    assert not replayed(tmp_path / "redo.py", dataset, Settings(), quick).refined
