from dataclasses import replace

import numpy as np
import pytest

from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.system import beside, stack
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.progress import silent
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.uncertainty import Uncertainty
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.core.tolerances import PERTURBATION_STEP
from lowrank_gui.model.fit import fit_stages
from lowrank_gui.model.simulated import simulated_dataset
from lowrank_gui.presenters.block_names import BLOCK_NAMES
from lowrank_gui.presenters.board import ShownModel
from lowrank_gui.presenters.curves import Overlay
from lowrank_gui.presenters.live import draw_picture
from lowrank_gui.presenters.picture import PlotRequest
from lowrank_gui.presenters.root_notes import noted_roots


def shown(model, name="current", kind="current", dataset=None):
    return ShownModel(name, name, model, 0, kind, True, dataset)


def picture(models, block, with_uncertainty=True, **fields):
    models = tuple(shown(one) if isinstance(one, Model) else one for one in models)
    return draw_picture(PlotRequest(models[0], models, block, **fields), with_uncertainty, silent)


def pair(first, second):
    return Model.of(stack([from_polynomials(*first), from_polynomials(*second)]))


def fitted(key, settings=None, edit=lambda dataset: dataset, **changes):
    design = EXAMPLES[key].design.replace(**changes)
    dataset = edit(simulated_dataset(design))
    *_, fit = fit_stages(dataset, settings or design.settings(), StageCache(), silent)
    return fit, shown(fit.result, dataset=dataset), shown(dataset.truth, "true system", "truth", dataset)


def gap(curve, other, part="magnitude"):
    values, others = (np.reshape(getattr(one, part), (len(one.omega), -1))[:, 0] for one in (curve, other))
    return np.median(np.abs(values - np.interp(curve.omega, other.omega, others)))


@pytest.fixture(scope="module")
def example2():
    return EXAMPLES["example2"].design.model()


def test_the_curve_is_the_closed_form(example2):
    (curve,) = picture([example2], "W1").curves
    z = np.exp(1j * curve.omega)
    assert 10 ** (curve.magnitude / 20) * np.exp(1j * np.radians(curve.phase)) == pytest.approx(
        (z + 2) / (z - 0.2)
    )


def test_a_sharp_resonance_reaches_its_full_height():
    den = np.poly(0.9995 * np.exp([1.234j, -1.234j])).real
    (curve,) = picture([Model.of(from_polynomials([1], den))], "W").curves
    assert curve.magnitude.max() == pytest.approx(
        -20 * np.log10(abs(np.polyval(den, np.exp(1.234j)))), abs=0.01
    )


def test_a_pole_at_minus_one_gives_a_finite_curve_and_is_marginal():
    drawn = picture([pair(([1, 1], [1, -0.5]), ([1], [1, -0.5]))], "H")
    assert np.isfinite([drawn.curves[0].magnitude, drawn.curves[0].phase]).all()
    assert [root.state for root in noted_roots(drawn.roots[0]) if root.kind == "pole"] == ["marginal"]


def test_a_delay_is_a_zero_of_w1_and_a_pole_of_h_at_infinity():
    model = pair(([0, 0, 1], [1, -0.5]), ([1], [1, -0.5]))
    assert [picture([model], block).roots[0].delays for block in ("W1", "H")] == [2, -2]


def test_an_entry_zero_is_told_apart_from_a_transmission_zero(example2):
    roots = noted_roots(picture([example2], "W", entry=(0, 0)).roots[0])
    assert [(root.kind, round(root.value.real, 6)) for root in roots] == [("pole", 0.2), ("entry zero", -2)]


def test_a_square_block_has_singular_values_and_the_phase_of_its_determinant():
    one, nothing = from_polynomials([1], [1]), from_polynomials([0], [1])
    joint = stack(
        [beside([from_polynomials([0, 10], [1]), nothing]), beside([nothing, one]), beside([one, one])]
    )
    (curve,) = picture([Model.of(joint)], "W1").curves
    assert curve.magnitude == pytest.approx(np.tile([20.0, 0.0], (len(curve.omega), 1)), abs=1e-6)
    assert curve.phase - curve.phase[0] == pytest.approx(-np.degrees(curve.omega - curve.omega[0]))


@pytest.mark.parametrize(
    ("block", "entry", "power"),
    [("W1", None, 1), ("W", None, 1), ("spectrum", (0, 1), 2), ("spectrum", None, 1)],
)
def test_a_known_error_of_gain_gives_its_band_after_the_curve(example2, block, entry, power):
    model = replace(
        example2, uncertainty=Uncertainty((example2.spectral_factor.scaled(1 + 0.05 * PERTURBATION_STEP),))
    )
    first = picture([model], block, with_uncertainty=False, entry=entry)
    assert not first.complete
    assert first.curves[0].magnitude_band is None
    (curve,) = picture([model], block, entry=entry).curves
    for edge, sign in zip(curve.magnitude_band, (-1, 1), strict=True):
        assert edge - curve.magnitude == pytest.approx(
            20 / power * np.log10(1 + sign * power * 0.098), abs=1e-3
        )
    assert picture([model], block, with_uncertainty=False, entry=entry).complete


@pytest.mark.parametrize(
    ("key", "block", "entry"),
    [
        ("example2", "W1", None),
        ("example2", "H", None),
        ("example2", "spectrum", (0, 1)),
        ("multivariable", "W", None),
        ("multivariable", "H", (0, 1)),
        ("example3", "F_u", (1, 0)),
        ("example3", "W", (0, 0)),
    ],
)
def test_the_nonparametric_estimate_follows_the_truth(key, block, entry):
    fit, current, truth = fitted(key, samples=4000)
    measured, true, _ = picture([current, truth], block, False, entry=entry, measured=fit).curves
    assert measured.name == "nonparametric"
    assert gap(measured, true) < 1.5
    assert measured.phase is None or gap(measured, true, "phase") < 10


def test_the_truth_takes_the_estimates_partition_and_a_kept_model_says_that_it_has_another():
    _, current, truth = fitted("example2", Settings(y1=(1,)))
    kept = shown(truth.model, "old", "kept", truth.dataset)
    true, old, estimate = picture([current, kept, truth], "H", False).curves
    assert gap(estimate, true) < 1e-4
    assert old.name == f"old (y1 = {truth.model.names[0]})"


def test_the_truth_is_cut_to_the_ticked_channels():
    _, current, truth = fitted("example2", Settings(), lambda dataset: dataset.with_role([0], "unused"))
    true, estimate = picture([current, truth], "W", False).curves
    assert gap(estimate, true) < 1.5


def test_a_noisy_zero_near_the_circle_is_undecided_on_every_map_before_its_region_arrives():
    model = pair(([1, -1.01], [1, -0.5]), ([1], [1, -0.5]))
    moved = pair(([1, -1.01 - 0.05 * PERTURBATION_STEP], [1, -0.5]), ([1], [1, -0.5])).spectral_factor
    model = replace(model, exact=False, uncertainty=Uncertainty((moved,)))
    for block in ("W1", "H", "Q1"):
        roots = noted_roots(picture([model], block, with_uncertainty=False).roots[0])
        assert [root.state for root in roots if root.matches(1.01)] == ["doubtful"]


def test_what_cannot_be_drawn_is_said(example2):
    other = shown(Model.of(from_polynomials([1], [1, -0.5])), "single", "kept")
    assert picture([example2, other], "H").notes == ("“single” is not drawn: it has no such block.",)
    assert "full rank" in picture([other], "H").message
    assert "input" in picture([example2], "F_u").message


def test_an_overlay_is_drawn_under_the_model(example2):
    drawn = picture([example2], "F_plus", overlays=(Overlay("FIR", from_polynomials([10], [1])),))
    assert [curve.name for curve in drawn.curves] == ["FIR", "current"]
    assert drawn.curves[0].magnitude == pytest.approx(20)


@pytest.mark.slow
@pytest.mark.parametrize("key", ["example3", "multivariable"])
def test_every_block_draws_whole_and_by_entry(key):
    fit, current, truth = fitted(key, snr_db=30)
    for block in BLOCK_NAMES:
        for entry in (None, (0, 0), (99, 0)):
            drawn = picture([current, truth], block, entry is None, entry=entry, measured=fit)
            assert drawn.curves or (block, key) == ("F_u", "multivariable")
            assert all(np.isfinite(curve.magnitude).all() for curve in drawn.curves)
