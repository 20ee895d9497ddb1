"""Confidence bands, root regions and standard errors of any block, by the delta method.

For a quantity f of the model, var f = Σ (f(model k) − f(model))² / step², over the perturbed models k.
"""

from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.polynomials import entry_polynomials
from lowrank_gui.core.lti.roots import minimal_roots
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.block_table import block_named
from lowrank_gui.core.results.partitioned import PartitionedFactor


@dataclass(frozen=True, eq=False)
class Band:
    """Half-widths of pointwise confidence intervals on a frequency response.

    ``magnitude`` (absolute) and ``phase`` (radians) are frequencies × outputs × inputs;
    ``singular_values`` is frequencies × min(outputs, inputs).
    """

    magnitude: Array
    phase: Array
    singular_values: Array


@dataclass(frozen=True)
class Region:
    """A confidence ellipse in the z-plane, its first axis turned by ``angle``. A real root's is a segment."""

    kind: Literal["pole", "zero"]
    centre: complex
    semi_axes: tuple[float, float]
    angle: float


def radius_range(region: Region) -> tuple[float, float]:
    """The extent of a confidence ellipse along the ray from the origin through its centre."""
    turn = region.angle - np.angle(region.centre)
    reach = float(np.hypot(region.semi_axes[0] * np.cos(turn), region.semi_axes[1] * np.sin(turn)))
    return max(0.0, abs(region.centre) - reach), abs(region.centre) + reach


@dataclass(frozen=True, eq=False)
class Coefficients:
    """One entry as coefficients of 1, z⁻¹, …, with standard errors where the model has them."""

    num: Array
    den: Array
    num_error: Array | None = None
    den_error: Array | None = None


def response_band(
    model: PartitionedFactor, block: str, omega: ArrayLike, level: float = 0.95, progress: Progress = silent
) -> Band | None:
    """The band on a block's response at ``omega`` in rad/sample. None if the block is known exactly."""
    perturbed = _perturbed_models(model, block)
    if not perturbed or model.uncertainty is None:
        return None
    centre = _response(model, block, omega)
    sizes = np.linalg.svd(centre, compute_uv=False)
    turn = np.exp(-1j * np.angle(centre))
    along, across, singular = np.zeros(centre.shape), np.zeros(centre.shape), np.zeros(sizes.shape)
    for k, other in enumerate(perturbed):
        progress(k / len(perturbed), "Computing confidence bands")
        values = _response(other, block, omega)
        if values.shape != centre.shape:
            return None  # The perturbation changed the block's rank.
        change = (values - centre) * turn
        along += change.real**2
        across += change.imag**2
        singular += (np.linalg.svd(values, compute_uv=False) - sizes) ** 2
    width = NormalDist().inv_cdf(0.5 + level / 2.0) / model.uncertainty.step
    phase = width * np.sqrt(across) / np.maximum(np.abs(centre), np.finfo(float).tiny ** 0.5)
    return Band(width * np.sqrt(along), np.minimum(phase, np.pi), width * np.sqrt(singular))


def root_regions(
    model: PartitionedFactor, block: str, level: float = 0.95, progress: Progress = silent
) -> tuple[Region, ...]:
    """A region for each pole and zero of a block. There are none if the block is known exactly."""
    perturbed = _perturbed_blocks(model, block, progress)
    if not perturbed or model.uncertainty is None:
        return ()
    step, others = model.uncertainty.step, []
    for k, system in enumerate(perturbed):
        progress(k / len(perturbed), "Computing confidence regions")
        others.append(model.remember(("perturbed roots", block, k), partial(minimal_roots, system)))
    found, known = model.roots(block), _known_roots(model)
    regions = (
        *(_region("pole", z, [other.poles for other in others], step, level) for z in found.poles),
        *(_region("zero", z, [other.zeros for other in others], step, level) for z in found.zeros),
    )
    return tuple(
        replace(region, semi_axes=(0.0, 0.0)) if np.any(np.abs(known - region.centre) < 1e-7) else region
        for region in regions
    )


def _known_roots(model: PartitionedFactor) -> Array:
    """The roots of an exact H and their mirror images, which other blocks inherit without error."""
    if not model.exact:
        return np.zeros(0)
    values = np.concatenate([model.roots("H").poles, model.roots("H").zeros])
    return np.concatenate([values, 1.0 / values[np.abs(values) > 1.0]])


def coefficients(
    model: PartitionedFactor, block: str, row: int = 0, column: int = 0, progress: Progress = silent
) -> Coefficients:
    """One entry of a block, in lowest terms."""
    system = model.block(block)
    if system is None:
        raise KeyError(f"This model has no block {block}.")
    centre = entry_polynomials(system, row, column)
    perturbed = []
    for other in _perturbed_blocks(model, block, progress):
        progress(1.0, "Computing standard errors")
        perturbed.append(entry_polynomials(other, row, column))
    if not perturbed or model.uncertainty is None:
        return Coefficients(*centre)
    # Leave out perturbed models in which a pole and a zero no longer cancel: their degree differs.
    perturbed = [other for other in perturbed if _near(other[1], centre[1])]
    errors = [
        np.linalg.norm(
            [_resized(other[k], len(terms)) - terms for other in perturbed] or [terms * np.nan], axis=0
        )
        for k, terms in enumerate(centre)
    ]
    return Coefficients(*centre, errors[0] / model.uncertainty.step, errors[1] / model.uncertainty.step)


def _resized(terms: Array, length: int) -> Array:
    return np.pad(terms, (0, max(0, length - len(terms))))[:length]


def _near(terms: Array, centre: Array) -> bool:
    length = max(len(terms), len(centre))
    return bool(
        np.abs(_resized(terms, length) - _resized(centre, length)).max() < 1e-2 * np.abs(centre).max()
    )


def _perturbed_models(model: PartitionedFactor, block: str) -> list[PartitionedFactor]:
    if model.uncertainty is None or model.block(block) is None or (block == "H" and model.exact):
        return []
    perturbed, plain = model.uncertainty, replace(model, uncertainty=None, relation=None)
    if block == "F_u":
        return [replace(plain, input_response=response) for response in perturbed.input_response]
    return model.remember(
        "perturbed models", lambda: [replace(plain, spectral_factor=W) for W in perturbed.spectral_factor]
    )


def existing_block(model: PartitionedFactor, block: str) -> System:
    """The block, or a ``LowRankError`` that says why the model lacks it."""
    system = model.block(block)
    if system is None:
        cause = "no channel is marked as an input" if block == "F_u" else "no channel is left for y2"
        raise LowRankError(f"This model has no {block_named(block).symbol}: {cause}.", "model")
    return system


def perturbed_systems(model: PartitionedFactor, block: str, progress: Progress = silent) -> list[System]:
    """The block of each perturbed model, not always minimal. Reducing them would be most of the work."""
    if model.uncertainty is None:
        return []
    if block == "F_u":
        return list(model.uncertainty.input_response)
    rows = {"W": range(len(model.names)), "W1": model.y1, "W2": model.y2}.get(block)
    if rows is None:
        return _perturbed_blocks(model, block, progress)
    return [W.rows(rows) for W in model.uncertainty.spectral_factor]


def _perturbed_blocks(model: PartitionedFactor, block: str, progress: Progress) -> list[System]:
    centre, models, systems = model.block(block), _perturbed_models(model, block), []
    for k, other in enumerate(models):
        progress(k / len(models), "Computing confidence regions")
        system = other.block(block)
        if centre is not None and system is not None and system.shape == centre.shape:
            systems.append(system)
    return systems


def _response(model: PartitionedFactor, block: str, omega: ArrayLike) -> Array:
    """Blocks that are slices or quotients of W's response need no realisation of their own."""
    if block in ("W", "W1", "W2", "H"):
        W = model.spectral_factor.response(omega)
        first, second = W[:, list(model.y1)], W[:, list(model.y2)]
        if block == "H":
            scale = 1.0 / np.linalg.norm(first, axis=(0, 2))
            return np.asarray(second @ np.linalg.pinv(first * scale[:, None]) * scale)
        return {"W": W, "W1": first, "W2": second}[block]
    system = model.block(block)
    assert system is not None
    return system.response(omega)


def _region(
    kind: Literal["pole", "zero"], centre: complex, others: list[Array], step: float, level: float
) -> Region:
    shifts = np.array([found[np.argmin(np.abs(found - centre))] - centre for found in others if len(found)])
    shifts = shifts[np.abs(shifts) < 0.05 * max(1.0, abs(centre))] / step  # A larger shift is another root.
    points = np.vstack([shifts.real, shifts.imag])
    variances, axes = np.linalg.eigh(points @ points.T)
    if centre.imag == 0.0:
        width = NormalDist().inv_cdf(0.5 + level / 2.0)
    else:
        width = float(np.sqrt(-2.0 * np.log1p(-level)))
    minor, major = width * np.sqrt(np.maximum(variances, 0.0))
    return Region(
        kind, complex(centre), (float(major), float(minor)), float(np.arctan2(axes[1, 1], axes[0, 1]))
    )
