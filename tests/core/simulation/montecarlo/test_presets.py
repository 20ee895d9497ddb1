from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from lowrank_gui.core.simulation.montecarlo.presets import PRESETS
from lowrank_gui.core.simulation.montecarlo.results import StudyResult
from lowrank_gui.core.simulation.montecarlo.running import stream
from lowrank_gui.core.simulation.montecarlo.summaries import BoxSummary, coefficient_table, envelope
from lowrank_gui.core.simulation.montecarlo.trials import OMEGA

Z = np.exp(1j * OMEGA)


@cache
def shortened(study):
    study = replace(study, runs=20)
    return StudyResult(study, study.design.model()).adding(t for batch in stream(study) for t in batch)


def test_the_papers_nine_figures_have_its_runs_and_length():
    figures = [preset.study for preset in PRESETS.values() if preset.title.startswith("Example")]
    assert [(study.runs, study.lengths) for study in figures] == [(100, (500,))] * 9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "printed"),
    [
        ("example1-W1", {"a1": -0.2, "a2": -0.25, "a3": 0.05, "b0": 1}),
        ("example1-W2", {"a1": -0.6, "a2": 0.03, "a3": 0.01, "b0": 1}),
        ("example1-F_plus", {"a1": 0.5, "b0": 0.2, "b1": 0.27, "b2": -0.025, "b3": -0.005}),
        ("example3-H", {"a1": -0.2, "a2": 0.1, "b0": 1, "b1": 0.3, "b2": 0.4}),
    ],
)
def test_box_plots_centre_on_the_papers_values(key, printed):
    preset = PRESETS[key]
    result = shortened(preset.study)
    table = coefficient_table(result, preset.focus.block, preset.focus.entry, 500)
    (values,) = table.values.values()
    assert (
        table.names,
        len(values),
    ) == (tuple(printed), 20)
    assert table.truth == pytest.approx(list(printed.values()))
    assert np.median(values, axis=0) == pytest.approx(table.truth, abs=0.05)


@pytest.mark.parametrize(
    ("key", "poles", "numerator"),
    [("example3-F1", 1, [0, 0.3, 0.7, 0.3, 0]), ("example3-F2", 2, [0, 0.15, 0.9, -0.5, 0, 0])],
)
def test_the_input_presets_have_the_papers_degrees(key, poles, numerator):
    preset = PRESETS[key]
    table = coefficient_table(shortened(preset.study), "F_u", preset.focus.entry, 500)
    (values,) = table.values.values()
    assert table.truth == pytest.approx([0] * poles + numerator)
    assert np.median(values[:, poles : poles + 2], axis=0) == pytest.approx(numerator[:2], abs=0.03)


@pytest.mark.parametrize(
    ("key", "truth"),
    [
        ("example2-W1", (Z + 2) / (Z - 0.2)),
        ("example3-K1", (Z**2 + 0.1 * Z + 0.4) / (Z**2 + 0.3 * Z + 0.4)),
        ("example3-K2", (Z**2 + 0.1 * Z + 0.4) / (Z**2 - 0.2 * Z + 0.1)),
    ],
)
def test_mean_bode_curves_follow_the_papers_systems(key, truth):
    preset = PRESETS[key]
    runs = shortened(preset.study).features(preset.focus.block)
    spread = envelope(np.array([features.response[:, 0, 0] for features in runs]), truth)
    assert spread.gain == pytest.approx(np.abs(truth), rel=0.1)
    assert spread.phase == pytest.approx(0, abs=0.1)
    assert np.mean((spread.gain_limits[0] < np.abs(truth)) & (np.abs(truth) < spread.gain_limits[1])) > 0.9


def test_a_box_is_tukeys():
    box = BoxSummary.of(np.array([1, 2, 3, 4, 5, 6, 7, 8, 50, np.nan]))
    assert (box.low, box.lower_quartile, box.median, box.upper_quartile, box.high) == (1, 3, 5, 7, 8)
    assert box.outliers.tolist() == [50]
    assert BoxSummary.of(np.array([np.nan])) is None


def test_the_papers_first_stage_has_the_papers_bias():
    """Its ARX fit takes the colour of the noise for poles, which leaves F_u about 7 % out."""
    assert 0.04 < np.median(shortened(PRESETS["example3-F1"].study).errors("F_u")) < 0.12
