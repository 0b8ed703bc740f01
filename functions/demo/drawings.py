"""Pictures for the demo's products, from the line drawings that the storefront shows in place of a missing one."""

import json
import re
import zlib
from functools import cache
from pathlib import Path

from shopseek.model.product import CATEGORY_SEPARATOR, Product

_DRAWINGS = Path(__file__).parents[1] / "pages/static/storefront/drawings.json"


def drawing_of(product: Product) -> str:
    """Goes by the last words of the name, before any "for" or "with", or else by the category."""
    head = re.split(", | for | with ", product.name.lower())[0].split()[-2:]
    words = [*reversed(head), *(product.category or "").lower().rpartition(CATEGORY_SEPARATOR)[2].split(), "anything"]
    nouns = (noun for word in words for noun in (word, word.removesuffix("s"), word.removesuffix("es")))
    outline, details = next(_paths()[noun] for noun in nouns if noun in _paths())
    hue = zlib.crc32(product.id.encode()) % 360
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-18 -18 84 84" width="600" height="600" fill="none" '
        f'stroke="hsl({hue} 24% 32%)" stroke-width=".9" stroke-linecap="round" stroke-linejoin="round">'
        f'<rect x="-18" y="-18" width="84" height="84" fill="hsl({hue} 36% 92%)" stroke="none"/>'
        f'<path d="{outline}" fill="#fff"/><path d="{details}"/></svg>'
    )


@cache
def _paths() -> dict[str, list[str]]:
    return {noun: paths for nouns, paths in json.loads(_DRAWINGS.read_bytes()).items() for noun in nouns.split()}
