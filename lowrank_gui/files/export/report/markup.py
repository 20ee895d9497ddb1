"""HTML built so that text cannot become markup: only a ``Markup`` passes through unescaped."""

import html
import math
from collections.abc import Iterable
from numbers import Integral, Real

import numpy as np

from lowrank_gui.files.export.contents import decimal_parts
from lowrank_gui.files.export.tables import Table

DIGITS = 4


class Markup(str):
    """Finished HTML."""


def join(parts: Iterable[object]) -> Markup:
    """The parts in a row. None is left out, and anything that is not ``Markup`` is escaped."""
    texts = (
        part if isinstance(part, Markup) else html.escape(str(part)) for part in parts if part is not None
    )
    return Markup("".join(texts))


def tag(name: str, *children: object, **attributes: object) -> Markup:
    """An element. An attribute such as ``class_`` loses its trailing underscore."""
    given = "".join(
        f' {key.rstrip("_")}="{html.escape(str(value))}"' for key, value in attributes.items() if value
    )
    return Markup(f"<{name}{given}>" if name == "img" else f"<{name}{given}>{join(children)}</{name}>")


def number(value: float, digits: int = DIGITS) -> Markup:
    if not math.isfinite(value):
        return Markup("" if math.isnan(value) else "−∞" if value < 0 else "∞")
    mantissa, exponent = decimal_parts(value, digits)
    return Markup((f"{mantissa}·10<sup>{exponent}</sup>" if exponent else mantissa).replace("-", "−"))


def cell(value: object) -> Markup:
    if isinstance(value, bool | np.bool_):
        return tag("td", "yes" if value else "no")
    if isinstance(value, Real):
        return tag("td", value if isinstance(value, Integral) else number(float(value)), class_="number")
    return tag("td", value)


def table(content: Table) -> Markup:
    numeric = [
        any(isinstance(row[k], Real) and not isinstance(row[k], bool) for row in content.rows)
        for k in range(len(content.header))
    ]
    titles = zip(content.header, numeric, strict=True)
    header = tag("tr", *(tag("th", title, class_=right and "number") for title, right in titles))
    return scrolling(tag("table", header, *(tag("tr", *map(cell, row)) for row in content.rows)))


def scrolling(content: Markup) -> Markup:
    return tag("div", content, class_="scroll")


def facts(pairs: Iterable[tuple[str, object]]) -> Markup:
    """Labelled values, without those that are empty."""
    return tag("dl", *(join([tag("dt", label), tag("dd", value)]) for label, value in pairs if value))


def bullets(items: Iterable[object], kind: str = "ul") -> Markup | None:
    entries = [tag("li", item) for item in items]
    return tag(kind, *entries) if entries else None


def folded(title: str, *children: object) -> Markup:
    return tag("details", tag("summary", title), *children)


def symbol(name: str) -> Markup:
    """A block's name with its subscript."""
    index = {"F_plus": "+", "F_u": "u"}.get(name, name[1:])
    return join([tag("i", name[0]), tag("sub", index) if index else None])
