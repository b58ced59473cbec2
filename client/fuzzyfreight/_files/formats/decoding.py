"""Bytes to text. A file that does not mark its encoding gets a guess, and a note that says so."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress
from itertools import islice

from ..._errors import InvalidInput
from ..._text import quote
from ..settings import Settings

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # Before UTF-16, whose mark it starts with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gb18030", "koi8_r"]
_OFFERED_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "gbk", "cp932", "cp949", "cp950")
_LEAST_COHERENCE = 0.3
_CYRILLIC = re.compile("[\u0400-\u042f]?[\u0430-\u045f]+|[\u0400-\u042f]|\u2116")
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_FENCE = re.compile(r"\A\s*```\w*(?=[\r\n])|(?<=[\r\n])```\s*\Z")


def decode(data: bytes, where: str, settings: Settings) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = encoding or settings.encoding or _detect_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise InvalidInput.of(
                f"{where}, line {line}",
                f"the byte 0x{data[error.start]:02X} is not valid in the encoding {encoding or 'utf-8'}; "
                "retype the letter, or name the right encoding with --encoding",
            ) from None
        text = _decode_legacy(data, where, settings)
    except (LookupError, ValueError):
        raise InvalidInput.of("encoding", f"{quote(encoding)} is not known; try utf-8 or cp1252") from None
    text = text.lstrip("\ufeff").rstrip("\x1a")  # Old exports end with a Ctrl-Z.
    return _FENCE.sub("", text) if "```" in text[:100] else text


def _detect_utf16(data: bytes) -> str | None:
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _find_foreign_words(data: bytes) -> list[bytes]:
    return list(dict.fromkeys(match[0][:200] for match in islice(_FOREIGN_WORD.finditer(data), 2000)))


def _is_mostly_utf8(data: bytes) -> bool:
    """A code page would garble the rest of such a file, to mend one stray byte."""
    text = b" ".join(_find_foreign_words(data)).decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return sum(not char.isascii() for char in text) >= 2 * broken


def _decode_legacy(data: bytes, where: str, settings: Settings) -> str:
    if sum(byte < 9 or 13 < byte < 27 for byte in data[:1000]) > len(data[:1000]) / 50:
        raise InvalidInput.of(where, "is not text; save it as CSV, xlsx or JSON")
    words = _find_foreign_words(data)
    sample, encoding = max(words[:20], key=len), _guess(words)
    with suppress(UnicodeDecodeError):
        text = data.decode(encoding or "ascii")
        shown = quote(sample.decode(encoding or "ascii", "replace"))
        settings.on_note(f"{where}: not UTF-8, so read as {encoding}; if {shown} looks wrong, use --encoding")
        return text
    readings = {page: sample[:12].decode(page, "replace") for page in _OFFERED_PAGES}
    choices = ", ".join(f"{page} for {quote(word)}" for page, word in readings.items() if word[:-1].isalpha())
    raise InvalidInput.of(
        where, f"is not UTF-8, and its encoding is not clear; name it with --encoding, such as {choices or 'cp1252'}"
    )


def _guess(words: list[bytes]) -> str | None:
    """Detectors are unsure of a few names among numbers, so the alphabets' pages are tried first, on spelling."""
    oddities = {page: sum(_is_odd(word.decode(page, "replace")) for word in words) for page in _LATIN_PAGES}
    best = min(oddities, key=oddities.__getitem__)
    if oddities[best] <= len(words) // 10:
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(b" ".join(words), cp_isolation=[*_OTHER_PAGES, *_LATIN_PAGES]).best()
    if match and match.coherence >= _LEAST_COHERENCE:
        return match.encoding
    return "cp1251" if all(_CYRILLIC.fullmatch(word.decode("cp1251", "replace")) for word in words) else None


def _is_odd(word: str) -> bool:
    """Whether no language in Latin letters would spell a word so."""
    if len(word) == 1:
        return word == "\ufffd"
    letters = re.sub("[\u2018\u2019\u201c\u201d\u2013\u2014\xa0€°]|^[£¥]$", "", word)
    if not letters:
        return False
    cased = letters.isupper() or not re.search(r"[^\x00-\x7f]", "".join(filter(str.isupper, letters[1:])))
    foreign = sum(not char.isascii() for char in letters)
    return not (letters.isalpha() and cased) or (foreign == len(letters) > 1)
