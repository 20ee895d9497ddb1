"""The outcome of ``lowrank-id`` as JSON or as text."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from lowrank_gui.cli.meaning import meaning_fields, meaning_sections
from lowrank_gui.cli.rank import rank_fields, rank_lines
from lowrank_gui.cli.run import Outcome
from lowrank_gui.core.analysis.diagnosis import diagnose
from lowrank_gui.core.analysis.diagnosis.inputs import likely_inputs
from lowrank_gui.core.analysis.validation.poor import poor_validation
from lowrank_gui.core.lti.polynomials import entry_polynomials
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.bands import coefficients
from lowrank_gui.core.results.block_table import PLANTS
from lowrank_gui.core.results.headline import judged_partitions, panel_lines
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.results.phase import PhaseVerdict
from lowrank_gui.core.wording.numbers import root_text
from lowrank_gui.core.wording.polynomials import PLAIN, with_error
from lowrank_gui.files.export.contents import blocks_of, reads_as_fractions
from lowrank_gui.files.export.json_model import block_fields, model_fields
from lowrank_gui.files.export.meaning import is_timed

_LISTED_ROOTS = 6


def as_json(outcome: Outcome) -> str:
    """An exported model, which ``load_model`` reads, with the evidence added. See docs/scripting.md."""
    model = outcome.model
    fields = model_fields(model)
    for name, block in fields["blocks"].items():
        block.update(asdict(model.roots(name)))
        if name in ("W1", "W2", *PLANTS):
            block["verdict"] = _verdict_fields(model.verdict(name))
        if _has_formula(model.block(name)):
            block["coefficients"] = asdict(coefficients(model, name))
    fields.update(
        {
            key: getattr(model, key)
            for key in ("method", "samples", "exact", "refined", "noise_error", "orders")
        },
        rank_evidence=rank_fields(model.rank_evidence),
        partitions=[asdict(partition) for partition in judged_partitions(model, model.partitions)],
        order_tables={name: asdict(table) for name, table in model.order_tables.items()},
        warnings=[asdict(finding.saved()) for finding in model.warnings],
        diagnosis=[str(sentence) for sentence in diagnose(model).sentences],
        likely_inputs=[model.names[k] for k in likely_inputs(model)],
        poor_fit=_poor_fit(outcome) or model.poor_fit,
        notes=outcome.work.prepared.notes,
    )
    if outcome.validation:
        fields["validation"] = {
            key: getattr(outcome.validation, key) for key in ("fit", "whiteness", "two_sided")
        }
    if outcome.direct:
        fields["direct_F_plus"] = block_fields(outcome.direct.system, *model.labels("F_plus"))
    if outcome.pair:
        fields["feedback_pair"] = {
            "F": block_fields(outcome.pair.forward, *model.labels("F_plus")),
            "K": block_fields(outcome.pair.noise, *model.labels("K")),
            "internally_stable": outcome.pair.internally_stable,
        }
    return json.dumps(
        _plain(fields | meaning_fields(model, outcome.blocks) | outcome.use.fields()), allow_nan=False
    )


def _verdict_fields(verdict: PhaseVerdict) -> dict[str, Any]:
    keys = ("kind", "zeros", "delay", "unstable", "doubtful", "sampling_zeros", "text")
    slow = [{key: getattr(zero, key) for key in ("z", "s", "bandwidth")} for zero in verdict.right_half_plane]
    return {key: getattr(verdict, key) for key in keys} | {"right_half_plane": slow}


def _poor_fit(outcome: Outcome) -> str:
    return poor_validation(outcome.model, outcome.validation) if outcome.validation else ""


def _plain(value: Any) -> Any:
    """JSON's own types. A complex number becomes [real, imaginary], and what is not finite becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, complex):
        return _plain([value.real, value.imag])
    return None if isinstance(value, float) and not np.isfinite(value) else value


def as_text(outcome: Outcome) -> str:
    """The finding first, then its grounds, then the blocks."""
    model = outcome.model
    # The y1 of a panel is arbitrary, so its H is no plant whose steps are worth listing unasked.
    has_plant = (
        outcome.blocks or model.input_names or model.modes() or not panel_lines(model, model.rank_evidence)
    )
    sections = {
        "Warnings": [str(finding) for finding in model.warnings if finding.level == "warning"],
        "Data": list(outcome.work.prepared.notes),
        "Estimate": [*_estimate(model), *(str(f) for f in model.warnings if f.level == "info")],
        "Ranks": rank_lines(model),
        "Identities": [identity.equation(model.names) for identity in model.rank_evidence.identities],
        "Diagnosis": [str(sentence) for sentence in diagnose(model).sentences],
        **(meaning_sections(model, outcome.blocks, is_timed(outcome.work)) if has_plant else {}),
        "Blocks": [line for name in blocks_of(model) for line in _block(model, name)],
        "Validation on data not used for the fit": str(outcome.validation or "").splitlines(),
        **outcome.use.sections(),
    }
    if outcome.direct:
        sections[f"F₊ straight from the data, {outcome.direct.method}"] = [_described(outcome.direct.system)]
    if pair := outcome.pair:
        stability = f"The loop is {'' if pair.internally_stable else 'NOT '}internally stable."
        sections["Equivalent pair"] = [
            f"F  {_described(pair.forward)}",
            f"K  {_described(pair.noise)}",
            stability,
        ]
    parts = ("\n  ".join([title, *lines]) for title, lines in sections.items() if lines)
    return "\n\n".join([" · ".join(filter(None, [model.summary(), _poor_fit(outcome)])), *parts])


def _estimate(model: Identification) -> Iterator[str]:
    yield model.rank_evidence.text
    orders = "; ".join(
        f"{name} {', '.join(map(str, chosen))}" for name, chosen in model.orders.items() if chosen
    )
    refined = ", refined" * model.refined
    yield f"The {model.method} estimator on {model.samples:,} samples{refined}. Orders: {orders}."
    for name, part in (("y1", model.y1), ("y2", model.y2)):
        if part:
            yield f"{name}: {', '.join(model.names[k] for k in part)}"
    if model.noise.any():
        errors = np.zeros(len(model.names)) if model.noise_error is None else model.noise_error
        levels = (f"{n} {with_error(s, e)}" for n, s, e in zip(model.names, model.noise, errors, strict=True))
        yield f"Sensor noise, as standard deviations: {', '.join(levels)}"


def _block(model: Identification, name: str) -> Iterator[str]:
    system, found = blocks_of(model)[name], model.roots(name)
    if _has_formula(system):
        terms = coefficients(model, name)
        above, below = (
            PLAIN.text(terms.num, system.advance, terms.num_error),
            PLAIN.text(terms.den, 0, terms.den_error),
        )
        yield f"{name:7}{_fraction(above, below)}"
    else:
        yield f"{name:7}{_described(system)}"
    for kind, values in (("poles", found.poles), ("zeros", found.zeros)):
        shown = [root_text(z) for z in values if z.imag >= 0.0]
        if shown:
            yield f"{'':7}{kind} {', '.join(shown[:_LISTED_ROOTS])}{', …' * (len(shown) > _LISTED_ROOTS)}"


def _has_formula(system: System | None) -> bool:
    return system is not None and system.shape == (1, 1) and reads_as_fractions(system)


def _described(system: System) -> str:
    if _has_formula(system):
        above, below = entry_polynomials(system, 0, 0)
        return _fraction(PLAIN.text(above, system.advance), PLAIN.text(below))
    return "{} × {}, order {}".format(*system.shape, system.order)


def _fraction(above: str, below: str) -> str:
    return above if below == "1" else f"[{above}] / [{below}]"
