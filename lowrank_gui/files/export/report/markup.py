"""The report's templates, and numbers as HTML. Whatever is not ``Markup`` is escaped."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from lowrank_gui.core.wording.polynomials import PolynomialStyle, decimal_parts
from lowrank_gui.files.resources import resource_path

DIGITS = 4
Section = dict[str, Any]
"""The values that a template under resources/report/sections lays out. It knows them as ``it``."""


def render(template: str, **values: object) -> str:
    """Fill one of the templates under resources/report. They reach the macros through ``show``."""
    loader = FileSystemLoader(resource_path("report"))
    environment = Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=StrictUndefined)
    environment.filters["cell"] = _cell
    environment.tests["figure"] = lambda value: isinstance(value, Real) and not isinstance(value, bool)
    environment.tests["list"] = lambda value: isinstance(value, list)
    environment.globals["show"] = environment.get_template("macros.html").module
    return environment.get_template(template).render(values)


def number(value: float, digits: int = DIGITS) -> Markup:
    if not math.isfinite(value):
        return Markup("" if math.isnan(value) else "−∞" if value < 0 else "∞")
    mantissa, exponent = decimal_parts(value, digits)
    return Markup((f"{mantissa}·10<sup>{exponent}</sup>" if exponent else mantissa).replace("-", "−"))


def _cell(value: object, digits: int = DIGITS) -> object:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Real) and not isinstance(value, Integral):
        return number(float(value), digits)
    return "" if value is None else value


HTML = PolynomialStyle(
    lambda term: number(term.size, term.digits),
    lambda power: "<i>z</i>" + f"<sup>{number(power)}</sup>" * (power != 1),
    "\N{THIN SPACE}",
)
