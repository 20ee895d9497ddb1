"""A model as a LaTeX document, whose equations can be pasted into a paper."""

import unicodedata
from collections.abc import Iterator

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.polynomials import entry_polynomials
from lowrank_gui.core.lti.printing import matrix_digits
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.wording.polynomials import PolynomialStyle, decimal_parts
from lowrank_gui.files.export.contents import blocks_of, headline, reads_as_fractions

DIGITS = 5
_TILE = (30, 6)
"""The rows and columns of the largest matrix that fits on a page."""

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\usepackage[margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
% A character that pdfLaTeX has no font for prints as its code. XeLaTeX and LuaLaTeX try the font.
\ifdefined\Umathcode
  \newcommand{\unichar}[1]{\iffontchar\font"#1 \symbol{"#1}\else[U+#1]\fi}
\else
  \usepackage[T1]{fontenc}
  \newcommand{\unichar}[1]{[U+#1]}
\fi
\begin{document}"""

# LaTeX names these as Unicode does, but for its spelling of lambda. The other capitals look Latin.
_GREEK = {
    letter: rf"\ensuremath{{\{name.title() if letter.isupper() else name}}}"
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
    for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
}
_SPELLINGS = {
    **_GREEK,
    **{mark: f"\\{mark}" for mark in "#$%&_{}"},
    # Braces keep these from joining into a dash or a quotation mark, or from opening an optional argument.
    **{mark: f"{{{mark}}}" for mark in "-,[]*'"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "−": r"\ensuremath{-}",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
}


def escape(text: str) -> str:
    """``text`` for LaTeX's text mode, on one line, with no character left that has a meaning there."""
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _character(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    accented = "Ā" <= character <= "ž" and unicodedata.decomposition(character)[:1] == "0"
    if " " <= character <= "~" or "¡" <= character <= "ÿ" or character in "Łł" or accented:
        return character
    return rf"\unichar{{{ord(character):04X}}}"


def model_latex(model: Model, title: str = "") -> str:
    """A whole document: the finding, the partition and each block."""
    parts = [_PREAMBLE, rf"\section*{{{escape(title or 'Model')}}}", escape(headline(model)) + "."]
    for symbol, channels in (("y_1", model.y1), ("y_2", model.y2)):
        if channels:
            parts.append(f"${symbol}$: " + ", ".join(escape(model.names[k]) for k in channels) + ".")
    parts.append(f"Sample time: ${_number(model.dt)}$.")
    for name, system in blocks_of(model).items():
        outputs, inputs = (", ".join(map(escape, labels)) for labels in model.labels(name))
        parts += [
            rf"\subsection*{{${_symbol(name)}$}}",
            f"{escape(BLOCKS[name].meaning)} From {inputs} to {outputs}.",
        ]
        parts += _fractions(name, system) if reads_as_fractions(system) else _state_space(name, system)
    return "\n\n".join([*parts, r"\end{document}"]) + "\n"


def _symbol(name: str) -> str:
    return "_".join(unicodedata.normalize("NFKC", BLOCKS[name].symbol))


def _number(value: float, digits: int = DIGITS) -> str:
    mantissa, exponent = decimal_parts(value, digits)
    return rf"{mantissa}\cdot 10^{{{exponent}}}" if exponent else mantissa


def _at_least(needed: int) -> int:
    """``DIGITS``, unless more are needed to give the block back."""
    return max(DIGITS, needed)


_LATEX = PolynomialStyle(
    lambda term: _number(term.size, _at_least(term.digits)),
    lambda n: "z" if n == 1 else f"z^{{{n}}}",
    r"\,",
    "-",
)


def _fractions(name: str, system: System) -> Iterator[str]:
    for row, column in np.ndindex(system.shape):
        numerator, denominator = entry_polynomials(system, row, column)
        above, below = _LATEX.text(numerator, system.advance), _LATEX.text(denominator)
        entry = (
            f"{_symbol(name)}(z)"
            if system.D.size == 1
            else f"[{_symbol(name)}(z)]_{{{row + 1},{column + 1}}}"
        )
        yield rf"\[ {entry} = {above} \]" if below == "1" else rf"\[ {entry} = \frac{{{above}}}{{{below}}} \]"


def _state_space(name: str, system: System) -> Iterator[str]:
    if system.order > _TILE[0] and name not in ("W", "H", "F_u"):
        yield f"It has {system.order} states and follows from $W$. The MAT and JSON exports hold it."
        return
    formula = "D + C(zI - A)^{-1}B" if system.order else "D"
    formula = rf"z^{{{system.advance}}}\bigl({formula}\bigr)" if system.advance else formula
    yield rf"\[ {_symbol(name)}(z) = {formula} \]"
    digits = _at_least(matrix_digits(system))
    for key in "ABCD":
        yield from _matrix(key, getattr(system, key), digits)


def _matrix(symbol: str, matrix: Array, digits: int) -> Iterator[str]:
    """A matrix that is too large for a page comes in pieces, named by their rows and columns."""
    height, width = _TILE[0], _TILE[1] * (DIGITS + 5) // (digits + 5)
    for top in range(0, matrix.shape[0], height):
        for left in range(0, matrix.shape[1], width):
            tile = matrix[top : top + height, left : left + width]
            place = f"_{{{top + 1}:{top + tile.shape[0]},\\,{left + 1}:{left + tile.shape[1]}}}"
            rows = " \\\\\n".join(" & ".join(_number(value, digits) for value in row) for row in tile)
            label = symbol if tile.shape == matrix.shape else symbol + place
            yield f"{{\\small\\[ {label} = \\begin{{bmatrix}}\n{rows}\n\\end{{bmatrix}} \\]}}"
