"""How well a model accounts for a record, above all one that it was not fitted to."""

from lowrank_gui.core.analysis.validation.report import Validation, validate

__all__ = ["Validation", "validate"]
