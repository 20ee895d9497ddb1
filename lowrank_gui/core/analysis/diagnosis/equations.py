"""A constant H, written as one equation for each channel of y2."""

import numpy as np

from lowrank_gui.core.results.blocks import Model

_NEGLIGIBLE = {True: 1e-7, False: 1e-3}
"""For an exact and a noisy relation, the share of a channel's standard deviation that a term must reach."""
_NOTABLE = 0.02
"""A term with this share is shown whatever the noise."""


def _term(value: float, name: str, digits: int) -> str:
    size = f"{abs(value):#.{digits}g}"
    if "e+" in size and abs(value) < 1e7:
        size = f"{abs(value):.0f}"
    return f"{'−' if value < 0 else '+'} {size.rstrip('.')} {name}".rstrip()


def equations(model: Model, digits: int = 3, most_terms: int | None = None) -> tuple[str, ...]:
    """Such as “ch3 = −1.00 ch1 + 1.00 ch2”, with the offset that the means imply. Empty if H has dynamics."""
    relation = model.block("H")
    if relation is None or not model.static:
        return ()
    first, spread = list(model.y1), model.derivation.gains
    lines = []
    for channel, row in zip(model.y2, relation.D, strict=True):
        # Drop terms smaller than the relation's own noise, unless that noise dominates the channel.
        noise = np.hypot(model.noise[channel], np.linalg.norm(row * model.noise[first]))
        least = np.clip(noise / spread[channel], _NEGLIGIBLE[bool(model.exact)], _NOTABLE) * spread[channel]
        sizes = np.abs(row) * spread[first]
        kept = [k for k in np.argsort(-sizes) if sizes[k] > least]
        shown = sorted(kept[:most_terms])
        terms = [_term(row[k], model.names[first[k]], digits) for k in shown]
        if len(shown) < len(kept):
            terms.append(f"+ {len(kept) - len(shown)} more")
        offset = model.means[channel] - row[kept] @ model.means[first][kept]
        if abs(offset) > max(least, model.noise[channel]):
            terms.append(_term(offset, "", digits))
        text = " ".join(terms) or "+ 0"
        lines.append(f"{model.names[channel]} = {'−' * (text[0] == '−')}{text[2:]}")
    return tuple(lines)


def scope(model: Model) -> str:
    """How far the equations hold, as the end of a sentence."""
    parts = ["exactly" if model.exact else "up to sensor noise"]
    if model.input_response is not None:
        parts.append("once the response to the inputs is taken out")
    return ", ".join(parts)
