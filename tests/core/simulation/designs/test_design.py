import subprocess
import sys

import numpy as np
import pytest

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.roots import zeros
from lowrank_gui.core.simulation.designs import edits
from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.core.simulation.designs.edits import Handle, Place
from lowrank_gui.core.simulation.designs.entry import Entry
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.core.simulation.designs.random_systems import random_system
from lowrank_gui.core.simulation.designs.truth import hidden_factor

OMEGA = np.linspace(0.05, 3.1, 20)
Z = np.exp(1j * OMEGA)
EXAMPLE2 = EXAMPLES["example2"].design
ZERO = Handle(Place(), "zero", 0)
POLE = Handle(Place(), "pole", 0)


def test_designs_import_without_scipy():
    parts = ("designs.examples", "designs.edits", "montecarlo")
    modules = ", ".join(f"lowrank_gui.core.simulation.{part}" for part in parts)
    subprocess.run(
        [sys.executable, "-c", f"import sys, {modules}; assert 'scipy' not in sys.modules"], check=True
    )


def test_an_entry_keeps_its_coefficients():
    entry = Entry.from_coefficients([0, 0, 4, 2, 6], [2, -1, 0.5])
    assert entry.delay == 2
    assert entry.numerator == pytest.approx([0, 0, 2, 1, 3])
    assert entry.at(Z) == pytest.approx((4 / Z**2 + 2 / Z**3 + 6 / Z**4) / (2 - 1 / Z + 0.5 / Z**2))


@pytest.mark.parametrize(("key", "order"), [("example1", 4), ("example2", 1), ("multivariable", 3)])
def test_examples_have_minimal_realisations(key, order):
    design = EXAMPLES[key].design
    joint = design.systems()[0]
    assert joint.order == order
    entries = np.array([[entry.at(Z) for entry in row] for row in design.W])
    assert joint.response(OMEGA) == pytest.approx(entries.transpose(2, 0, 1))


@pytest.mark.parametrize(
    ("key", "H", "phase"),
    [
        ("example1", (Z + 0.5) / (Z + 0.1), "minimum"),
        ("example2", (Z - 2) / (Z + 2), "non-minimum"),
        ("example3", (Z**2 + 0.3 * Z + 0.4) / (Z**2 - 0.2 * Z + 0.1), "minimum"),
    ],
)
def test_true_models_are_the_papers(key, H, phase):
    model = EXAMPLES[key].design.model()
    assert model.block("H").response(OMEGA)[:, 0, 0] == pytest.approx(H)
    assert model.phase["W1"] == phase


def test_the_multivariable_zero_is_in_no_entry():
    design = EXAMPLES["multivariable"].design
    assert all(np.all(np.abs(entry.roots("zero")) < 1) for row in design.W for entry in row)
    assert zeros(design.systems()[0].rows((0, 1)))[0] == pytest.approx(2)
    assert len(hidden_factor(design.W).zeros) == 0


@pytest.mark.parametrize(("m", "p", "order"), [(1, 1, 3), (2, 0, 4), (2, 3, 6), (3, 5, 8), (4, 8, 12)])
def test_a_random_design_is_its_random_system(m, p, order):
    for seed in range(3):
        joint = Design.random(m, p, order, seed).systems()[0]
        assert joint.order == order
        assert joint.response(OMEGA) == pytest.approx(
            random_system(m, p, order, seed).response(OMEGA), abs=1e-7
        )


def test_the_truth_of_a_shared_outside_zero_is_its_mirror_image():
    design = Design.from_coefficients([[([0, 1, 2], [1, -0.2])], [([0, 3, 6], [1, 0.5])]])
    hidden = hidden_factor(design.W)
    assert (hidden.zeros, hidden.delays) == (pytest.approx([-2]), 1)
    model = design.model()
    assert model.block("W1").response(OMEGA)[:, 0, 0] == pytest.approx((2 * Z + 1) / (Z - 0.2))
    assert model.phase["W1"] == "minimum"


def test_a_design_with_a_singular_W1_says_so():
    one = ([1], [1, -0.5])
    with pytest.raises(LowRankError, match="has rank 1"):
        Design.from_coefficients([[one, one], [one, one], [one, ([1], [1])]]).model()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"W": ()}, "channels"),
        ({"W": (EXAMPLE2.W[0] * 2,)}, "more columns"),
        ({"F_u": EXAMPLE2.W[:1]}, "one row for each"),
        ({"samples": 10**9}, "N must"),
        ({"seed": -1}, "seed"),
        ({"means": (1.0,)}, "mean"),
        ({"excitation": "pink"}, "binary"),
    ],
)
def test_an_impossible_design_is_refused(change, cause):
    with pytest.raises(LowRankError, match=cause):
        EXAMPLE2.replace(**change)


@pytest.mark.parametrize(
    ("num", "den", "cause"),
    [
        ([1], [1, -1.5], "radius 1.5"),
        ([1], [0, 1], "start with"),
        ([np.nan], [1], "finite"),
        ([1], [], "start"),
    ],
)
def test_bad_coefficients_name_their_cause(num, den, cause):
    with pytest.raises(LowRankError, match=cause):
        Entry.from_coefficients(num, den)


def test_conjugates_follow_and_real_roots_stay_real():
    design = edits.add_root(EXAMPLE2, Place(), "zero", 0.5 - 0.5j)
    pair = ZERO._replace(position=1)
    assert edits.move_root(design, pair, 1 + 1j).W[0][0].roots("zero") == pytest.approx([-2, 1 + 1j, 1 - 1j])
    assert edits.move_root(design, pair, 0.3).W[0][0].zeros == ((-2, 0), (0.3, 0), (0.3, 0))
    assert edits.move_root(design, ZERO, 0.3 + 1j).W[0][0].zeros[0] == (0.3, 0)
    assert edits.remove_root(design, pair) == EXAMPLE2


def test_poles_stay_inside_and_linked_ones_move_together():
    assert [row[0].poles for row in edits.move_root(EXAMPLE2, POLE, 3, True).W] == [((0.99, 0),)] * 2
    assert edits.move_root(EXAMPLE2, POLE, 0.5).W[1] == EXAMPLE2.W[1]


def test_sharing_a_zero_hides_it():
    assert hidden_factor(edits.share_root(EXAMPLE2, ZERO).W).zeros == pytest.approx([-2])


def test_resizing_keeps_the_blocks_and_gives_a_usable_design():
    larger = edits.resize(EXAMPLE2, 2, 2, 1)
    assert (larger.W[0][0], larger.W[2][0]) == (EXAMPLE2.W[0][0], EXAMPLE2.W[1][0])
    assert (larger.model().rank, larger.simulate().u.shape) == (2, (500, 1))
    assert edits.resize(larger, 1, 1, 0) == EXAMPLE2


def test_scripts_may_give_lists_and_are_told_the_form_of_a_matrix():
    assert EXAMPLE2.replace(means=[5, -3]).model().means.tolist() == [5, -3]
    with pytest.raises(LowRankError, match="list of rows"):
        Design.from_coefficients([1, 2, 3])
