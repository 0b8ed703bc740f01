"""Case, accent and symbol folding: `Crème Brûlée™ 1½″` folds to `creme brulee 1 1/2"`."""

import unicodedata

_ARABIC_VOWELS = frozenset(map(chr, [*range(0x64B, 0x653), 0x670]))  # marks that few people type
_SPECIAL = {
    **dict.fromkeys("™®©℠", " "),
    **dict.fromkeys("’‘′`´", "'"),
    **dict.fromkeys("”“″", '"'),
    **dict.fromkeys("‐‑‒–—−", "-"),
    **{"×": "x", "ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i", "й": "й"},
}


class _Folds(dict[int, str]):
    """A table for `str.translate` that computes each character's folding on first use."""

    def __missing__(self, point: int) -> str:
        character = chr(point).casefold()
        parts = unicodedata.normalize("NFKD", character)
        if character in _SPECIAL:
            folded = _SPECIAL[character]
        elif "⁄" in parts:
            folded = " " + parts.replace("⁄", "/")
        elif unicodedata.category(chr(point)) in ("Cf", "Cs") or character in _ARABIC_VOWELS:
            folded = ""  # soft hyphens, zero widths, half a surrogate pair
        else:
            # Strip only European accents. Marks in kana, Hangul and Indic scripts change the word.
            folded = unicodedata.normalize("NFC", "".join(c for c in parts if not "\u0300" <= c <= "\u036f")).casefold()
        if point < 0x10000:
            self[point] = folded
        return folded


_FOLDS = _Folds()


def fold(text: str) -> str:
    return text.lower() if text.isascii() else unicodedata.normalize("NFC", text.translate(_FOLDS))


def origins(text: str) -> list[int]:
    """For each character of `fold(text)`, and for its end, the position in `text` that it came from."""
    if text.isascii():
        return list(range(len(text) + 1))
    return [*(at for at, character in enumerate(text) for _ in _FOLDS[ord(character)]), len(text)]
