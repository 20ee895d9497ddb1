"""How an estimate's uncertainty is stored."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import apart, delay_free, with_delays
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.tolerances import PERTURBATION_STEP


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Perturbed models: the estimate moved ``step`` standard deviations along each independent direction.

    Whatever is computed from the model can be computed from the copies too: the root sum of squares of
    the changes, divided by ``step``, is its standard error (the delta method).
    """

    spectral_factor: tuple[System, ...] = ()
    input_response: tuple[System, ...] = ()
    step: float = PERTURBATION_STEP

    def delayed_like(self, W: System, response: System | None) -> "Uncertainty":
        """The copies with the dead times of these two systems, which count as known."""

        def alike(copies: tuple[System, ...], system: System | None) -> tuple[System, ...]:
            delays = apart(system)[1:] if system else ()
            return tuple(with_delays(delay_free(copy), *delays) for copy in copies)

        return Uncertainty(alike(self.spectral_factor, W), alike(self.input_response, response), self.step)


def independent_steps(root: Array, most: int) -> Array:
    """Rows whose outer products sum to the covariance ``(rootᵀ root)⁻¹``, for an upper triangular root.

    Beyond ``most`` parameters they are that many random directions, whose sum is right on average.
    """
    from scipy.linalg import solve_triangular

    count = min(len(root), most)
    mixing = np.eye(count)
    if count < len(root):
        mixing = np.linalg.qr(np.random.default_rng(0).standard_normal((len(root), count)))[0]
    return np.asarray(solve_triangular(root, mixing).T * np.sqrt(len(root) / count))
