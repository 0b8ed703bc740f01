"""Which encoding a file is in.

In order: a byte-order mark, the option, the zero bytes of UTF-16, valid UTF-8, an XML declaration, and last a guess
among Windows code pages. `Caf\\xe9` reads as a Western word, so it is Windows-1252; `\\xd7\\xe0\\xe9\\xed\\xe8\\xea`
does not. Non-Western text must either fit one Latin alphabet in exactly one code page, or be recognised as a non-Latin
script by charset-normalizer, which is not trusted to tell the Latin code pages apart.
"""

import codecs
import re
from collections.abc import Iterator
from itertools import islice
from typing import IO

from .row import Ambiguous, UnreadableFile

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ALPHABETS = {
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "čćđšž", "ăâîşţ"),
    "cp1252": ("æøåé", "áðéíóúýþæö"),
    "cp1254": ("çğıöşüâî\u0307i",),
}
_OTHER_SCRIPTS = [f"cp{page}" for page in (874, 932, 936, 949, 950, 1251, 1253, 1255, 1256)]
_UTF8_ACCENT = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")
# Mojibake when decoded as Windows-1252: runs of accents, symbols inside words, letters rare in Western languages.
_NOT_WESTERN = re.compile(r"[À-ÿ][^\x00-\x7f]{2}|[ƒ†‡ˆ‰¤¦¨¬¯¸ýðþÝÐÞ\ufffd]|[a-z][³¹¿±¾]+[a-z]|[ìù][a-z]|ø[íá]|[a-z]æ\b")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_NOT_FOR_FILES = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "utf-7"}  # some take quadratic time
_CHUNK = 1 << 20


def detect_encoding(stream: IO[bytes], chosen: str | None) -> tuple[str, bool]:
    """The encoding, and whether it was a guess."""
    head = stream.read(4096)
    for mark, name in _BOMS:
        if head.startswith(mark):
            return name, False
    if chosen:
        return _checked(chosen), False
    for name, half in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if half.count(0) > len(head) / 5:
            return name, False
    if head.count(0) > 4 or head.startswith(b"%PDF"):
        raise UnreadableFile("this is not a text file or an xlsx workbook")
    if _is_utf8(stream):
        return "utf-8", False
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", head)
    if declared and not declared[1].lower().startswith(b"utf"):
        return _checked(declared[1].decode()), False
    return _code_page(list(islice(_non_ascii_parts(stream), 5000))), True


def undecodable_line(stream: IO[bytes], encoding: str) -> int:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        while piece := stream.readline(_CHUNK):
            line += decoder.decode(piece).count("\n")
    except UnicodeError:
        pass
    return line


def _checked(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise UnreadableFile(f"{name!r} is not an encoding; try utf-8, cp1252 or shift_jis") from None
    if (name := codecs.lookup(name).name) in _NOT_FOR_FILES:
        raise UnreadableFile(f"{name!r} is not an encoding of files; try utf-8, cp1252 or shift_jis")
    return "cp1252" if name == "iso8859-1" else name  # as in browsers: files that claim Latin-1 hold € and curly quotes


def _is_utf8(stream: IO[bytes]) -> bool:
    stream.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while chunk := stream.read(_CHUNK):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _non_ascii_parts(stream: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """Each stretch of a line that holds a byte above 127, with its line number."""
    stream.seek(0)
    line = 1
    while piece := stream.readline(_CHUNK):
        if not piece.isascii():
            yield from ((line, part[:2000]) for part in re.split(rb'[,;\t"\r\n]', piece) if not part.isascii())
        line += piece.endswith(b"\n")


def _code_page(parts: list[tuple[int, bytes]]) -> str:
    foreign = [(line, part) for line, part in parts if _STRAY_BYTE.search(part.decode(errors="surrogateescape"))]
    if not foreign:
        return "utf-8"  # the damage lies past the sample; decoding will name its line
    line, example = foreign[0]
    text = example.decode(errors="replace")
    shown = text[max(0, text.find("\ufffd") - 30) :][:60]
    sample = b"\n".join(dict.fromkeys(part for _, part in parts))
    texts = sample.decode("cp1252", errors="replace").split("\n")
    western = sum(bool(_NOT_WESTERN.search(text)) for text in texts) <= len(texts) / 25  # a rare Icelandic name is fine
    mixed = len(foreign) <= len(parts) / 2 or (western and _UTF8_ACCENT.search(sample))
    if mixed:
        raise UnreadableFile(f"line {line}: {shown!r} is not UTF-8 though other text is; retype it and save as UTF-8")
    if page := "cp1252" if western else _by_alphabet(sample) or _by_language(sample):
        return page
    raise Ambiguous(
        f"line {line}: {shown!r} is not UTF-8 and its code page is unclear; save the file as UTF-8, or pass "
        "--encoding (cp1252 Western, cp1250 Central European, cp1251 Cyrillic, cp932 Japanese, gbk Chinese)"
    )


def _by_alphabet(sample: bytes) -> str | None:
    fitting = []
    for page, alphabets in _ALPHABETS.items():
        text = sample.decode(page, errors="replace").lower()
        inside_words = set(re.findall(r"(?<=[a-z])[^\x00-\x7f’®™°–—\xa0](?=[a-z])", text))
        letters = inside_words | {letter for letter in set(text) if letter.isalpha() and not letter.isascii()}
        if len(letters) > 2 and inside_words and any(letters <= set(alphabet) for alphabet in alphabets):
            fitting.append(page)
    return fitting[0] if len(fitting) == 1 else None


def _by_language(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    if not (guesses := list(from_bytes(sample, cp_isolation=[*_OTHER_SCRIPTS, *_ALPHABETS]))):
        return None
    best, *others = guesses
    if best.coherence < 0.2 or best.encoding in _ALPHABETS:
        return None
    close = (other.chaos <= best.chaos + 0.01 and other.coherence > best.coherence - 0.02 for other in others if other)
    return None if any(close) else best.encoding
