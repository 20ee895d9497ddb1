"""The choices that let a recording with a few gaps give an answer as soon as it is opened."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.data.runs import stretches
from lowrank_gui.model.dataset import DataSet

MOSTLY_GAPS = 0.05
"""A channel that misses more than this share is better left out than filled."""


def around_gaps(dataset: DataSet) -> DataSet:
    """Estimate between the gaps if that keeps half of the samples, and otherwise fill them if they are few.

    Rows that are incomplete at either end are no obstacle: identification leaves them out and says so.
    """
    missing = np.isnan(dataset.raw.values)
    whole = stretches(~np.asarray(missing.any(axis=1)))
    if len(whole) < 2:
        return dataset
    first, last, samples = whole[0, 0], whole[-1, 1], dataset.raw.samples
    start, stop = map(int, whole[np.argmax(np.diff(whole))])
    if 2 * (stop - start) >= last - first:
        part = (0.0 if start == first else start / samples, 1.0 if stop == last else stop / samples)
        return replace(dataset, estimation=part)
    if missing[first:last].mean(axis=0).max() <= MOSTLY_GAPS:
        return dataset.with_step(PreparationStep.of("fill_gaps"))
    return dataset
