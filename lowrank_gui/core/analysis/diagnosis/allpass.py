"""The scalar all-pass factor that one outside zero, or a delay, adds to an inner function."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array


@dataclass(frozen=True)
class AllPass:
    """((z − a)/(āz − 1))^power for a = ``zero``, times the same for ā if a is complex.

    With no zero it is z^−power, the limit of a zero at infinity. A negative power stands for an unstable
    pole, or for looking ahead. The determinant of a square inner
    function is the product of these, up to a sign.
    """

    zero: complex | None
    power: int = 1

    def _mirrors(self) -> Array:
        if self.zero is None:
            return np.zeros(1)
        mirror = 1 / np.conj(self.zero)
        return np.array([mirror, np.conj(mirror)] if self.zero.imag else [mirror])

    @property
    def degree(self) -> int:
        """Each degree costs 180° of phase between zero frequency and the Nyquist frequency."""
        return self.power * len(self._mirrors())

    def phase(self, omega: Array) -> Array:
        """Phase in radians, counted from ω = 0: the sum of −ω − 2 arg(1 − b e^−jω) over the mirrors b.

        As |b| < 1 the argument never wraps, however coarse the grid.
        """
        turns = np.angle(1 - np.outer(np.exp(-1j * omega), self._mirrors()))
        return -self.degree * omega - 2 * self.power * turns.sum(axis=1)

    def group_delay(self, omega: Array) -> Array:
        """−d phase/dω in samples: the sum of (1 − |b|²)/|e^jω − b|² over the mirrors b."""
        mirrors = self._mirrors()
        distances = np.abs(np.exp(1j * omega)[:, None] - mirrors)
        return self.power * ((1 - np.abs(mirrors) ** 2) / distances**2).sum(axis=1)

    @property
    def at_one(self) -> int:
        """The value of ``polynomials``' ratio to the ``power`` at z = 1, which is 1 or −1."""
        numerator, denominator = self.polynomials()
        return int(np.sign(numerator.sum() * denominator.sum())) ** abs(self.power)

    def polynomials(self) -> tuple[Array, Array]:
        """Numerator and denominator for a ``power`` of 1, in falling powers of z, both leading positive."""
        if self.zero is None:
            return np.ones(1), np.array([1.0, 0.0])
        numerator = np.array([1.0, -self.zero.real])
        if self.zero.imag:
            numerator = np.array([1.0, -2 * self.zero.real, abs(self.zero) ** 2])
        return numerator, numerator[::-1] * np.sign(numerator[-1])
