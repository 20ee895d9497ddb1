"""Checks of the inputs: their excitation by frequency band, and Granger's (1969) test for feedback."""

import numpy as np
from scipy.special import fdtrc

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.input_response.cost import input_power
from lowrank_gui.core.estimators.input_response.high_order_arx import InputOutputData
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.tolerances import (
    COLLINEAR_INPUTS,
    DEPENDENT_INPUTS,
    FAINT_EXCITATION,
    FEEDBACK_LEVEL,
    LEAST_EXCITED_SHARE,
    LEAST_FEEDBACK_SHARE,
)
from lowrank_gui.core.wording.findings.inputs import DependentInputs, InputFeedback, PoorExcitation

_BANDS = 32

_FEEDBACK_LAGS = 4


def excitation_findings(u: Array, names: list[str]) -> list[Finding]:
    """Remarks on standardised inputs u (N, k) that leave part of the band, or one another, undetermined."""
    omega, power = input_power(u, _BANDS)
    band = np.minimum((omega / np.pi * _BANDS).astype(int), _BANDS - 1)
    density = np.stack([power[band == k].sum(axis=0) for k in range(_BANDS)]) * _BANDS
    own = np.diagonal(density, axis1=1, axis2=2).real
    findings: list[Finding] = [
        PoorExcitation(name, share)
        for name, share in zip(names, np.mean(own > FAINT_EXCITATION, axis=0), strict=True)
        if share < LEAST_EXCITED_SHARE
    ]
    scale = 1 / np.sqrt(np.maximum(own, np.finfo(float).tiny ** 0.5))
    independence = np.linalg.eigvalsh(density * scale[:, :, None] * scale[:, None, :])[:, 0]
    if (len(u) > 4 * _BANDS * len(names) and np.median(independence) < DEPENDENT_INPUTS) or _collinear(u):
        findings.append(DependentInputs())
    return findings


def feedback_findings(record: InputOutputData, names: list[str]) -> list[Finding]:
    """Granger's F test: without feedback, past outputs tell nothing of an input that past inputs do not."""
    groups = (record.u(*range(1, record.lags + 1)), record.y(*range(1, min(_FEEDBACK_LAGS, record.lags) + 1)))
    (alone, fewer), (helped, more) = record.nested(record.u(0), groups)
    without, within = np.sum(alone**2, axis=0), np.sum(helped**2, axis=0)
    added, left = more - fewer, record.rows - more - 1
    if not added:
        return []
    ratio = (without - within) / added / (np.maximum(within, record.floor**2) / left)
    chance = fdtrc(added, left, np.maximum(ratio, 0.0))
    return [
        InputFeedback(name, share)
        for name, share, p, news in zip(
            names, 1 - within / np.maximum(without, 1e-300), chance, without, strict=True
        )
        if p < FEEDBACK_LEVEL / len(names) and share > LEAST_FEEDBACK_SHARE and news > 1e-12
    ]


def _collinear(u: Array) -> bool:
    return bool(np.linalg.eigvalsh(u.T @ u / len(u))[0] < COLLINEAR_INPUTS)
