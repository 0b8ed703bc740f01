"""What catalog files call things in languages other than English: one data file a language."""

from functools import cache
from pathlib import Path

from ...files import column_key


@cache
def translations(table: str) -> dict[str, tuple[str, int]]:
    """For one table of the data files, each phrase's `column_key`, with its meaning and its place in its list."""
    import tomllib

    found: dict[str, tuple[str, int]] = {}
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        for meaning, phrases in tomllib.loads(path.read_text("utf-8"))[table].items():
            for place, phrase in enumerate(phrases):
                found.setdefault(column_key(phrase), (meaning, place))
    return found


def translated(table: str, phrase: str) -> str | None:
    """`translated("words", "Épuisé")` is `sold_out`."""
    found = translations(table).get(column_key(phrase))
    return found[0] if found else None
