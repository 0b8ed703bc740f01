"""Traits: what indexing has worked out about a product, and what a query is read into.

They are filtered like facets and never shown. "Sonara - Air Case for Lumen 9 - Navy", in size Medium, has

    kind=case  @maker=sonara  @lead=air  @fits=lumen  @model=9  @color=blue  @color=navy  @size=m  @audience=?
"""

KIND = "kind"  # what it is: the head noun of its name or category, or the format of a film, album, book or game
ROLE = "@role"
WORK, ACCESSORY = "work", "accessory"
MAKER = "@maker"  # its brand, or else the first word of its name
LEAD = "@lead"  # the first word after the maker, which is where a product line stands
FITS = "@fits"  # the words after "for"
MODEL = "@model"
CODE = "@code"  # a SKU or barcode
AUDIENCE = "@audience"
COLOR, SIZE, MEASURE = "@color", "@size", "@measure"
GAP = "@gap"  # two measures in one unit that are too far apart to be of one thing: `4:500gb`
PRICE = "@price"  # only in an entry's options

UNSTATED = "?"  # the product has no colour, letter size or audience, so its words decide
UNSTATED_NUMBER = "?#"  # it has no numeric size

PER_VARIANT = (COLOR, SIZE, MEASURE)
INITIALS = "^"  # begins a token of initials: `^gta`


def implied(trait: str, value: str) -> str:
    """The token that stands for a trait among a product's words: a navy shirt has `@color:blue`."""
    return f"{trait}:{value}"
