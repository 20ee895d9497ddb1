"""Ready-made studies: each box plot and Bode figure of the paper's examples, and three comparisons."""

from dataclasses import dataclass
from typing import Any, Literal

from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.core.simulation.montecarlo.study import JOINT, QUICK, TWO_STEP, Estimator, Study

Chart = Literal["coefficients", "bode", "roots", "orders", "errors"]


@dataclass(frozen=True)
class Focus:
    """What is looked at in a study's result."""

    chart: Chart = "coefficients"
    block: str = "W1"
    entry: tuple[int, int] = (0, 0)
    samples: int | None = None
    """Which of the study's lengths. None is the design's own."""


@dataclass(frozen=True)
class Preset:
    title: str
    caption: str
    study: Study
    focus: Focus


def _paper(example: str, name: str, arx: tuple[tuple[int, int], ...] = (), **orders: Any) -> Study:
    """100 runs at N = 500 of the paper's estimator, at the orders that the paper uses."""
    # Every order is given, so keep the order tables as small as possible.
    settings = Settings(method="two-step", max_order=1, **orders)
    return Study(EXAMPLES[example].design, estimators=(Estimator(name, settings, arx),))


_AR_Y1 = _paper("example1", "AR(3) of y1", g_orders=(3, 0), h_orders=(1, 1))
_AR_Y2 = _paper("example1", "AR(3) of y2", g_orders=(3, 0), h_orders=(1, 1), y1=(1,))
_ARMA = _paper("example2", "ARMA(1, 1) of y1", g_orders=(1, 1), h_orders=(1, 1))
_STAGES = _paper("example3", "ARX, then two-step", ((1, 3), (2, 4)), g_orders=(2, 2), h_orders=(2, 2))
_EXAMPLE2, _EXAMPLE3 = EXAMPLES["example2"].design, EXAMPLES["example3"].design

PRESETS: dict[str, Preset] = {
    "example1-W1": Preset(
        "Example 1: box plots of W1",
        "A third-order autoregression on y1. The boxes should centre on −0.2, −0.25 and 0.05.",
        _AR_Y1,
        Focus("coefficients", "W1"),
    ),
    "example1-W2": Preset(
        "Example 1: box plots of W2",
        "A third-order autoregression on y2. The boxes should centre on −0.6, 0.03 and 0.01.",
        _AR_Y2,
        Focus("coefficients", "W2"),
    ),
    "example1-F_plus": Preset(
        "Example 1: box plots of F₊",
        "The Wiener predictor from the estimates of W1 and H. Its pole comes from H, so it is exact.",
        _AR_Y1,
        Focus("coefficients", "F_plus"),
    ),
    "example2-W1": Preset(
        "Example 2: Bode diagram of W1",
        "G1 from y1 alone, times the inner factor from H, gives the phase of W1 as well as its magnitude.",
        _ARMA,
        Focus("bode", "W1"),
    ),
    "example3-F1": Preset(
        "Example 3: box plots of F1",
        "The first row of Fᵤ by ARX(1, 3). The truth has no pole: a1 fits the coloured noise.",
        _STAGES,
        Focus("coefficients", "F_u"),
    ),
    "example3-F2": Preset(
        "Example 3: box plots of F2",
        "The second row of Fᵤ by ARX(2, 4). The truth has no poles: a1 and a2 fit the coloured noise.",
        _STAGES,
        Focus("coefficients", "F_u", (1, 0)),
    ),
    "example3-H": Preset(
        "Example 3: box plots of H",
        "H from what is left after the input's part is removed. Errors in Fᵤ keep it from being exact.",
        _STAGES,
        Focus("coefficients", "H"),
    ),
    "example3-K1": Preset(
        "Example 3: Bode diagram of K1",
        "The mean estimate of the first noise filter. The paper's K1 is W1 here.",
        _STAGES,
        Focus("bode", "W1"),
    ),
    "example3-K2": Preset(
        "Example 3: Bode diagram of K2",
        "The mean estimate of the second noise filter, H times the first. The paper's K2 is W2 here.",
        _STAGES,
        Focus("bode", "W2"),
    ),
    "example2-length": Preset(
        "More data: error against N",
        "Example 2. Four times the samples halve the error of W. H is exact at every N.",
        Study(_EXAMPLE2, 50, (125, 250, 500, 1000, 2000), (JOINT, TWO_STEP)),
        Focus("errors", "W"),
    ),
    "example2-noise": Preset(
        "Sensor noise: three estimators of H",
        "Example 2 at 20 dB. Noise on y1 biases least squares; the likelihood models the noise.",
        Study(_EXAMPLE2.replace(snr_db=20.0, samples=2000), 30, (2000,), (JOINT, QUICK, TWO_STEP)),
        Focus("errors", "H"),
    ),
    "example3-estimators": Preset(
        "Measured input: two stages or the exact relation",
        "Example 3. The joint estimator regresses y2 on y1 and u together, which makes H exact.",
        Study(_EXAMPLE3, 30, estimators=(JOINT, *_STAGES.estimators)),
        Focus("errors", "H"),
    ),
}
