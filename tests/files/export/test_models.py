"""MAT, JSON and LaTeX hold the model that was exported."""

import json
import re
import shutil
import subprocess

import control
import numpy as np
import pytest
from scipy.io import loadmat

import lowrank_gui
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.core.simulation.designs.random_systems import random_system
from lowrank_gui.files.export.formats import SUFFIXES, export
from lowrank_gui.files.export.latex import escape, model_latex
from lowrank_gui.files.export.work import Work
from tests.support.projects import ODD_NAMES, delayed_work, example_work

Z = 0.3 + 1.1j


@pytest.fixture(scope="module")
def odd():
    return example_work(names=ODD_NAMES)


@pytest.mark.parametrize(
    "make", [delayed_work, lambda: example_work("multivariable"), lambda: example_work("example3")]
)
def test_json_loads_back_into_python_control(tmp_path, make):
    work = make()
    export(tmp_path / "model.JSON", work)
    blocks = lowrank_gui.load_model(tmp_path / "model.JSON")
    assert list(blocks) == [name for name in BLOCKS if work.model.block(name) is not None]
    for name, system in blocks.items():
        assert isinstance(system, control.LTI) and system.dt == work.model.dt
        assert system.output_labels == getattr(work.model, name).output_labels
        np.testing.assert_allclose(system(Z, squeeze=False), work.model.block(name).at(Z), atol=1e-9)


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"version": 2}, "newer"), ({"format": "other"}, "another format"), ({"blocks": {"H": {}}}, "no 'A'")],
)
def test_a_wrong_json_file_is_named(tmp_path, odd, change, cause):
    path = tmp_path / "model.json"
    export(path, odd)
    saved = json.loads(path.read_text())
    assert tuple(saved["names"]) == ODD_NAMES
    path.write_text(json.dumps(saved | change))
    with pytest.raises(LowRankError, match=cause):
        lowrank_gui.load_model(path)


def test_mat_holds_each_block_for_ss(tmp_path, odd):
    export(tmp_path / "model.mat", odd)
    saved = loadmat(tmp_path / "model.mat", simplify_cells=True)
    H = saved["H"]
    assert control.ss(H["A"], H["B"], H["C"], H["D"], H["Ts"])(Z) == pytest.approx((Z - 2) / (Z + 2))
    assert (H["InputName"], H["OutputName"], saved["y1"]) == (*ODD_NAMES, 1)


def test_a_non_causal_block_cannot_be_mistaken_for_a_causal_one(tmp_path):
    export(tmp_path / "model.mat", delayed_work())
    saved = loadmat(tmp_path / "model.mat", simplify_cells=True)
    H = saved["H_delayed"]
    delayed = control.ss(H["A"], H["B"], H["C"], H["D"], H["Ts"])
    assert "H" not in saved
    assert Z ** H["advance"] * delayed(Z) == pytest.approx(Z**2 + 0.5 * Z)


def test_latex_has_the_closed_forms():
    text = model_latex(EXAMPLES["example2"].design.model())
    assert r"H(z) = \frac{1 - 2\,z^{-1}}{1 + 2\,z^{-1}}" in text
    assert r"H(z) = z^{2} + 0.5\,z " in model_latex(delayed_work().model)


def test_latex_escapes_leave_only_our_own_commands():
    escaped = escape("".join(map(chr, range(128))))
    rest = re.sub(r"\\text[a-z]+\{\}|\\unichar\{[0-9A-F]{4}\}|\\[#$%&_{}]|\{[-,\[\]*']\}", "", escaped)
    assert not set(rest) & set("\\{}#$%&_^~\n")
    assert escape("a_1 & α") == r"a\_1 \& \ensuremath{\alpha}"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_with_any_names(tmp_path):
    names = (*ODD_NAMES, "".join(map(chr, range(0x180))), "😀")
    export(tmp_path / "model.tex", Work(Model.of(random_system(2, 2, 8, 0), names=names), title=ODD_NAMES[1]))
    command = ["pdflatex", "-no-shell-escape", "-halt-on-error", "-draftmode", "model.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert result.returncode == 0, result.stdout[-600:]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_full_rank_data_and_a_constant_channel_export_too(tmp_path, suffix):
    values = np.column_stack([np.random.default_rng(0).standard_normal((200, 2)), np.ones(200)])
    raw = lowrank_gui.Recording(values)
    export(tmp_path / f"out{suffix}", Work(lowrank_gui.identify(raw), raw))
    assert (tmp_path / f"out{suffix}").stat().st_size > 100


def test_an_unknown_suffix_lists_the_known(tmp_path, odd):
    with pytest.raises(LowRankError, match=r"End it in \.html, \.py"):
        export(tmp_path / "model.xyz", odd)


def test_the_data_file_is_never_replaced(tmp_path, odd):
    source = tmp_path / "rig.csv"
    source.write_text("data")
    with pytest.raises(LowRankError, match="the data file itself"):
        export(source, Work(odd.model, source=str(source)))
    assert source.read_text() == "data"
