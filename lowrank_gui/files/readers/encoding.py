"""Find the encoding of a text file, and count its lines on the way."""

import codecs
import re
from typing import NamedTuple

from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.refusals import binary_refusal
from lowrank_gui.files.readers.table import Request

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5", "koi8_r", "cp866"]
_USUAL = frozenset("°µ²³€£±·–−äöüßÄÖÜéèêàâçôîùûÉñáíóúãõåøæÅØłśćęążńčřšžěůőűýŁŚČŠŽ\xa0")
_CONTROLS = bytes([*range(9), *range(14, 27)])
_CHUNK = 1 << 20


class Survey(NamedTuple):
    encoding: str
    lines: int
    """Never fewer than there are."""


def survey(request: Request) -> Survey:
    """One pass over the bytes, which keeps none of them and stops at the limits."""
    size = feeds = returns = pairs = 0
    foreign = b""
    decoder, is_utf8 = codecs.getincrementaldecoder("utf-8")(), True
    with request.open() as stream:
        chunk = start = stream.read(_CHUNK)
        marked = _marked(start)
        wide = (
            (request.options.encoding or marked or "").lower().replace("-", "").startswith(("utf16", "utf32"))
        )
        if _is_binary(
            start, (request.options.encoding or marked) if wide else None, request.options.last_row is None
        ):
            raise binary_refusal(request)
        while chunk:
            request.progress(0.0, "Looking through the file")
            size += len(chunk)
            feeds += chunk.count(b"\n")
            if b"\r" in chunk:
                returns += chunk.count(b"\r")
                pairs += chunk.replace(b"\0", b"").count(b"\r\n") if wide else chunk.count(b"\r\n")
            limits.check_bytes(size)
            limits.check_values(max(feeds, returns) - 1000)
            if not wide and not chunk.isascii():
                is_utf8 = is_utf8 and _decodes(decoder, chunk)
                if len(foreign) < 4000:
                    foreign += b"\n".join(line[:4000] for line in chunk.splitlines() if not line.isascii())
            chunk = stream.read(_CHUNK)
    encoding = request.settle(
        "encoding", lambda: marked or ("utf-8" if is_utf8 else _code_page(foreign[:8000]))
    )
    if not (is_utf8 or marked or request.options.encoding):
        request.notes.append(f"The file is not UTF-8. If names look wrong as {encoding}, set the encoding.")
    return Survey(encoding, feeds + returns - pairs + 1)


def _decodes(decoder: codecs.IncrementalDecoder, chunk: bytes) -> bool:
    try:
        decoder.decode(chunk)
    except UnicodeDecodeError:
        return False
    return True


def _marked(start: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:4000]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > 0.35 * len(sample) and min(even, odd) < 0.02 * len(sample):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_binary(start: bytes, wide: str | None, throughout: bool) -> bool:
    """By the control characters at the start and, with ``throughout``, past a header of text too."""
    if wide:  # Small 16-bit samples have the zero bytes of UTF-16.
        start = start[:8000].decode(wide, "replace").encode("ascii", "replace")
    sample = start.rstrip(b"\0\x1a")
    parts = [sample[:4000], *[sample.replace(b"\0", b"")] * throughout]
    return any(len(part) - len(part.translate(None, _CONTROLS)) > 0.02 * len(part) for part in parts)


def decoded(text: bytes, request: Request) -> str:
    """The text of a format's header, in the encoding given, or else UTF-8 or the likeliest code page."""
    is_utf8 = _decodes(codecs.getincrementaldecoder("utf-8")(), text)
    encoding = request.settle("encoding", lambda: "utf-8" if is_utf8 else _code_page(text[:8000]))
    return text.decode(encoding, "replace").removeprefix("\ufeff")


def _code_page(sample: bytes) -> str:
    """The likeliest legacy code page. The choice touches names only: digits are the same in all."""
    in_words = sum(map(len, re.findall(rb"[\x80-\xff]{3,}|(?:[\x81-\x9f][\x40-\xfc]){2,}", sample)))
    if 2 * in_words > len(re.findall(rb"[\x80-\xff]", sample)):
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=_OTHER_PAGES).best():
            return match.encoding

    # charset-normalizer needs prose; a header with one degree sign is better judged by its characters.
    def plausibility(page: str) -> int:
        text = sample.decode(page, "replace")
        oddities = len(re.findall(r"[a-z][^\W\da-zß-ÿłśćęążńčřšžěůőűµ²³_A-Z]|[a-z][³£±][a-z]", text))
        return sum(character in _USUAL for character in text) - oddities - 100 * text.count("\ufffd")

    return max(_LATIN_PAGES, key=plausibility)
