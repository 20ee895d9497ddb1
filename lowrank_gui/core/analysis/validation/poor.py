"""Whether a validation shows a poor fit."""

from lowrank_gui.core.analysis.validation.report import Validation
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.fit_quality import own_fits, poorest
from lowrank_gui.core.wording.fit_kinds import Kind
from lowrank_gui.core.wording.plant import poor_fit_text

_BLOCKS: dict[Kind, str] = {"simulated": "F_u", "rebuilt": "H"}


def poor_validation(model: Model, validation: Validation) -> str:
    """A sentence if F_u or H fits these data poorly, or far worse than its own record. Else nothing."""
    for kind, name in _BLOCKS.items():
        if (fits := validation.fit.get(kind)) is None:
            continue
        reference = own_fits(model, name)
        if (k := poorest(fits, reference)) is not None:
            return poor_fit_text(name, model.names[k], fits[k], reference[k], held_out=True)
    return ""
