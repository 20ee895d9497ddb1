"""The failed assumptions that a verdict must be read with."""

from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.wording import caution as words


def caution(model: Model) -> str:
    """The model's warnings in brief, or nothing if none bears on the diagnosis."""
    findings = model.warnings if isinstance(model, Identification) else ()
    return words.caution(findings, model.exact and bool(model.y2))
