"""Identification of low-rank vector processes.

The names in ``__all__`` are the public interface. They load on first use, so that the window can
appear before the numerical libraries do.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

_HOMES = {
    "load": "lowrank_gui.files.load",
    "identify": "lowrank_gui.core.identify",
    "prepare": "lowrank_gui.core.data.preparation.prepare",
    "diagnose": "lowrank_gui.core.analysis.diagnosis",
    "validate": "lowrank_gui.core.analysis.validation",
    "reconstruct": "lowrank_gui.core.analysis.signals.rebuild",
    "forecast": "lowrank_gui.core.analysis.signals.rebuild",
    "monitor": "lowrank_gui.core.analysis.signals.watch",
    "feedback_pair": "lowrank_gui.core.analysis.feedback",
    "direct_predictor": "lowrank_gui.core.analysis.feedback",
    "simulate": "lowrank_gui.core.simulation.simulate",
    "monte_carlo": "lowrank_gui.core.simulation.montecarlo",
    "load_model": "lowrank_gui.files.export.json_model",
    "printable": "lowrank_gui.core.wording.spelling",
    "Recording": "lowrank_gui.core.data.recording",
    "Design": "lowrank_gui.core.simulation.designs.design",
    "EXAMPLES": "lowrank_gui.core.simulation.designs.examples",
    "LowRankError": "lowrank_gui.core.errors",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
