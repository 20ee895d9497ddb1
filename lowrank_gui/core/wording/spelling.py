"""Plain spellings of the symbols that a console or a redirected stream may not have."""

import codecs
import re
import sys
import unicodedata

ERRORS = "lowrank-spelling"
"""The name of an error handler for ``str.encode`` and text streams."""

_SPELLINGS = {
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys("µμ", "u"),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("‘’′", "'"),
    "×": "x",
    "·": "*",
    "±": "+/-",
    "≈": "~",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "→": "->",
    "←": "<-",
    "∞": "inf",
    "√": "sqrt",
    "‖": "||",
    "°": " deg",
}
_RAISED = re.compile("[⁺⁻⁰¹²³⁴-⁹ᵀᴴᵏᵗ]")


def _spelled(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if (name := unicodedata.name(character, "")).startswith(("GREEK SMALL LETTER", "GREEK CAPITAL LETTER")):
        letter = name.split()[3].replace("LAMDA", "LAMBDA")
        return letter.lower() if "SMALL" in name else letter.title()
    parts = unicodedata.normalize("NFKD", character).replace("−", "-")
    plain = "".join(part for part in parts if not unicodedata.combining(part))
    return plain if plain.isascii() else character.encode("ascii", "backslashreplace").decode()


def _respell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, start, stop = error.object, error.start, error.start + 1
    if not _RAISED.match(text[start]):
        return _spelled(text[start]), stop
    while _RAISED.match(text[stop : stop + 1]):  # z⁻¹ is z^-1, even where ¹ alone could be written.
        stop += 1
    return "^" + "".join(map(_spelled, text[start:stop])), stop


codecs.register_error(ERRORS, _respell)


def printable(text: object, encoding: str | None = None) -> str:
    """``text`` with a plain spelling of each symbol that standard output, or ``encoding``, cannot take."""
    encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
    return str(text).encode(encoding, ERRORS).decode(encoding)
