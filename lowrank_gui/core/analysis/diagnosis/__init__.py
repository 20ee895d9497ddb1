"""Which block of a model is not minimum phase, why, how surely, and what to do about it."""

from dataclasses import dataclass, field, replace

from lowrank_gui.core.analysis.diagnosis.inputs import likely_inputs
from lowrank_gui.core.analysis.diagnosis.remedy import PartitionRemedy, find_remedy
from lowrank_gui.core.analysis.diagnosis.sentences import (
    Sentence,
    loop_sentences,
    sentences,
)
from lowrank_gui.core.analysis.diagnosis.status import BlockStatus, block_status
from lowrank_gui.core.analysis.diagnosis.zeros import NotableZero, notable_zeros
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.results.block_table import PLANTS
from lowrank_gui.core.results.blocks import Model


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """``blocks`` has the marks of each block, and ``zeros`` the notable zeros of W1 and W2.

    ``remedy`` is None when H needs none. ``likely_inputs`` are the channels that look like inputs.
    ``str()`` gives the sentences, one to a line.
    """

    blocks: dict[str, BlockStatus]
    zeros: dict[str, tuple[NotableZero, ...]]
    remedy: PartitionRemedy | None
    sentences: tuple[Sentence, ...]
    likely_inputs: tuple[int, ...] = ()
    plant_zeros: dict[str, tuple[NotableZero, ...]] = field(default_factory=dict)
    """The notable zeros of H and F_u."""

    def __str__(self) -> str:
        return "\n".join(map(str, self.sentences))


def diagnose(model: Model, progress: Progress = silent) -> Diagnosis:
    """Explain the phase verdicts of an identified or a true model."""
    return with_loop(diagnose_factor(model, span(progress, 0.0, 0.4)), model, span(progress, 0.4, 1.0))


def diagnose_factor(model: Model, progress: Progress) -> Diagnosis:
    """The diagnosis without F_plus and K, which take longest to compute."""
    names = ["W1"] + ["W2", "H"] * bool(model.y2) + ["F_u"] * (model.input_response is not None)
    zeros = {
        name: notable_zeros(model, name, span(progress, 0.9 * k / len(names), 0.9 * (k + 1) / len(names)))
        for k, name in enumerate(names)
    }
    blocks = {name: block_status(model, name) for name in names}
    progress(0.9, "Trying other partitions")
    usable = not model.y2 or (blocks["H"].stability == "stable" and blocks["H"].causal)
    remedy, inputs = None if usable else find_remedy(model), likely_inputs(model)
    said = sentences(model, zeros, remedy, inputs)
    of_plants = {name: zeros.pop(name) for name in PLANTS if name in zeros}
    return Diagnosis(blocks, zeros, remedy, said, inputs, of_plants)


def with_loop(diagnosis: Diagnosis, model: Model, progress: Progress) -> Diagnosis:
    """With the marks and the sentence of F_plus and K added, if the model has them."""
    names = ["F_plus", "K"] * bool(model.y2)
    marks = {
        name: block_status(model, name, span(progress, k / 2, (k + 1) / 2)) for k, name in enumerate(names)
    }
    return replace(
        diagnosis, blocks=diagnosis.blocks | marks, sentences=diagnosis.sentences + loop_sentences(marks)
    )
