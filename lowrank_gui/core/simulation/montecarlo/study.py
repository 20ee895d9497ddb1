"""What a Monte Carlo study repeats, and how often."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.table import ESTIMATORS, estimator_named
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.designs.design import Design


@dataclass(frozen=True)
class Estimator:
    """A named way to call ``identify``.

    With ``arx``, the input's part is first removed as in the paper, at these (q, r) for each channel.
    """

    name: str
    settings: Settings = field(default_factory=Settings)
    arx: tuple[tuple[int, int], ...] = ()


JOINT = Estimator("Joint")
TWO_STEP = Estimator("Two-step", Settings(method="two-step"))
QUICK = Estimator("Joint, unrefined", Settings(refine=False))


def standard_estimators() -> tuple[Estimator, ...]:
    """Every estimator in the table, by BIC and by AIC, and the default one without its refinement."""
    plain = [Estimator(method.capitalize(), Settings(method=method)) for method in ESTIMATORS]
    by_aic = [Estimator(f"{one.name}, AIC", replace(one.settings, criterion="aic")) for one in plain]
    return (*plain, QUICK, *by_aic)


@dataclass(frozen=True)
class Study:
    """``runs`` data sets from ``design`` at each of ``lengths``, each given to every estimator.

    Run k draws from the seed (``seed``, k) at every length, so estimators and lengths meet the same noise.
    An estimator is told the design's y1, and with it the rank, unless ``find_rank`` is set.
    """

    design: Design
    runs: int = 100
    lengths: tuple[int, ...] = (500,)
    estimators: tuple[Estimator, ...] = (JOINT,)
    seed: int = 0
    find_rank: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.runs, Integral) or self.runs < 1:
            raise LowRankError("A study needs a whole number of runs, and at least one run.", "model")
        if not self.estimators:
            raise LowRankError("Choose at least one estimator.", "model")
        if not self.lengths or len(set(self.lengths)) < len(self.lengths):
            raise LowRankError("Give at least one N, and each N once.", "model")
        for samples in self.lengths:
            self.design.replace(samples=samples, seed=self.seed)  # Raises if N or the seed is out of range.

    @property
    def size(self) -> int:
        """The number of identifications."""
        return self.runs * len(self.lengths) * len(self.estimators)


def estimators_from(given: str | Sequence[str] | Mapping[str, Mapping[str, Any]]) -> tuple[Estimator, ...]:
    """From method names, or from a mapping of names to keywords of ``identify``."""
    if not isinstance(given, Mapping):
        given = {method: {"method": method} for method in ([given] if isinstance(given, str) else given)}
    return tuple(Estimator(name, _settings(name, keywords)) for name, keywords in given.items())


def _settings(name: str, keywords: Mapping[str, Any]) -> Settings:
    try:
        settings = Settings(**keywords)
    except TypeError as error:
        raise LowRankError(f"Estimator {name!r} has a keyword that a study cannot use: {error}") from None
    estimator_named(settings.method)
    return settings
