"""Transfer functions and matrices as boxes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.wording import polynomials
from lowrank_gui.core.wording.continuous import FORM_DIGITS
from lowrank_gui.presenters.curves import Colour
from lowrank_gui.presenters.formulas import Factor, Transfer
from lowrank_gui.presenters.root_notes import ON_CIRCLE
from lowrank_gui.views.formula.boxes import Box, Setter, column, flow, row

if TYPE_CHECKING:
    from lowrank_gui.core.lti.time_constant_form import TimeConstantForm

_ERROR_SIZE = 0.72
Sides = tuple[list[Box], list[Box]]
"""The pieces of a numerator and of a denominator, between which a line may break."""


def _rounded(value: float, digits: int) -> str:
    """Rounded to ``digits``, but with no power of ten below 10⁵."""
    return f"{float(f'{value + 0.0:.{digits}g}'):.{max(digits, 5)}g}"


def _minus(text: str) -> str:
    return text.replace("-", "−")


class Notation(Setter):
    """Sets numbers to ``digits`` significant digits. Terms are set once, then wrapped to any width."""

    def __init__(self, size: float, digits: int = 4) -> None:
        super().__init__(size)
        self.digits = digits
        self._sides: dict[tuple[Transfer, bool], Sides] = {}

    def number(self, value: float, digits: int = 0, size: float = 1.0, colour: Colour = "text") -> Box:
        mantissa, _, exponent = _rounded(value, digits or self.digits).partition("e")
        if not exponent:
            return self.text(_minus(mantissa), size, colour=colour)
        power = self.raised(_minus(str(int(exponent))), size, colour)
        return row(self.text(f"{_minus(mantissa)}×10", size, colour=colour), power)

    def symbol(self, name: str) -> Box:
        """``W1``, ``F_plus`` or ``H[2,1]`` with its subscript lowered."""
        match = re.fullmatch(r"([^\W\d_]+)_?(\w*)(\[.*\])?", name)
        if not match:
            return self.text(name)
        letter, subscript, entry = match.groups("")
        subscript = "+" if subscript == "plus" else subscript
        block = row(self.text(letter, italic=True), self.space(0.05), self.lowered(subscript))
        return row(self.text("["), block, self.text("]"), self.lowered(entry[1:-1])) if entry else block

    def transfer(self, transfer: Transfer, factored: bool, width: float) -> Box:
        z = self.text("z", italic=True)
        left = row(self.symbol(transfer.name), self.text("("), z, self.text(")  =  "))
        factored |= transfer.roots is not None
        if (transfer, factored) not in self._sides:
            self._sides[transfer, factored] = (self._factored if factored else self._polynomials)(transfer)
        room = max(width - left.width - self.em, 8 * self.em)
        return row(left, self._over(*self._sides[transfer, factored], room))

    def continuous(self, name: str, form: TimeConstantForm, width: float) -> Box:
        s = self.text("s", italic=True)
        left = row(self.symbol(name), self.text("("), s, self.text(")  =  "))
        above = [row(self.number(form.gain, FORM_DIGITS), self.space(0.15)), *map(self._in_s, form.zeros)]
        if form.dead_time:
            power = row(
                self.raised(f"−{_rounded(form.dead_time, FORM_DIGITS)}"), self.raised("s", italic=True)
            )
            above.append(row(self.space(0.15), self.text("e", italic=True), power))
        room = max(width - left.width - self.em, 8 * self.em)
        return row(left, self._over(above, list(map(self._in_s, form.poles)), room))

    def _in_s(self, terms: tuple[float, ...]) -> Box:
        s = row(self.space(0.12), self.text("s", italic=True))
        if not terms[-1]:
            return s
        parts = [self.text("("), self.number(terms[0], FORM_DIGITS), s]
        if len(terms) == 3:
            sign = self.text(" − " if terms[1] < 0 else " + ")
            parts += [self.raised("2"), sign, self.number(abs(terms[1]), FORM_DIGITS), s]
        return row(*parts, self.text(" + 1)"))

    def matrices(self, matrices: dict[str, Array], width: float) -> Box:
        boxes = [
            row(self.symbol(name), self.text("  =  "), self._numbers(values), self.space(1.5))
            for name, values in matrices.items()
            if np.size(values)
        ]
        return flow(boxes, width, 0.9 * self.em, centred=False)

    def _numbers(self, values: Array) -> Box:
        return self.matrix([[self.number(value) for value in line] for line in np.atleast_2d(values)])

    def _power(self, power: int, colour: Colour = "text") -> Box:
        if not power:
            return Box()
        z = row(self.space(0.12), self.text("z", italic=True, colour=colour))
        return z if power == 1 else row(z, self.raised(_minus(str(power)), colour=colour))

    def _terms(
        self, values: Sequence[float] | Array, top: int, errors: Array | None = None, colour: Colour = "text"
    ) -> list[Box]:
        """The terms of a polynomial in falling powers from z**top, each standard error under its number."""
        terms: list[Box] = []
        for term in polynomials.terms(values, top, errors):
            error = term.error if term.error > 1e-7 * term.size else 0.0
            digits = max(self.digits, term.digits)
            bare = term.power and not error and _rounded(term.size, digits) == "1"
            number = Box() if bare else self.number(term.size, digits, colour=colour)
            if error:
                sign = self.text("±", _ERROR_SIZE, colour="muted")
                number = column(
                    [number, row(sign, self.number(error, 2, _ERROR_SIZE, "muted"))], centred=True
                )
            terms.append(row(self.text(term.sign, colour=colour), number, self._power(term.power, colour)))
        return terms

    def _over(self, above: list[Box], below: list[Box], room: float) -> Box:
        top = flow(above, room, 0.2 * self.em)
        if below:
            return self.fraction(top, flow(below, room, 0.2 * self.em))
        return flow(above, room, 0.2 * self.em, centred=False)

    def _polynomials(self, transfer: Transfer) -> Sides:
        above = self._terms(transfer.num, transfer.advance, transfer.num_error)
        trivial = len(transfer.den) == 1 and transfer.den[0] == 1
        return above, [] if trivial else self._terms(transfer.den, 0, transfer.den_error)

    def _factored(self, transfer: Transfer) -> Sides:
        form = transfer.factored
        above = [self._power(form.power)] if form.power > 0 else []
        below = [self._power(-form.power)] if form.power < 0 else []
        plain_gain = _rounded(form.gain, self.digits) == "1"
        above += self._factors(form.zeros, alone=plain_gain and not above)
        below += self._factors(form.poles, alone=not below)
        if not (plain_gain and above):
            above.insert(0, row(self.number(form.gain), self.space(0.15)))
        return above, below

    def _factors(self, factors: tuple[Factor, ...], alone: bool) -> list[Box]:
        """Those with roots outside the unit circle are coloured."""
        boxes = []
        for terms, exponent in factors:
            colour = "bad" if abs(terms[-1]) ** (1 / (len(terms) - 1)) > 1 + ON_CIRCLE else "text"
            box = row(*self._terms(terms, len(terms) - 1, colour=colour))
            if not (alone and len(factors) == exponent == 1):
                box = row(self.text("(", colour=colour), box, self.text(")", colour=colour))
            boxes.append(row(box, self.raised(str(exponent), colour=colour)) if exponent > 1 else box)
        return boxes
