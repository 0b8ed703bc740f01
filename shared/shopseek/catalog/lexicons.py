"""The stored lexicon: recounted after an import or a reindex, and adjusted when a few products change.

Autocomplete's product names are updated at the same time.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import msgspec

from ..backends.artifacts import Artifacts
from ..backends.index import Index
from ..errors import Conflict
from ..model.entry import Entry, Revision
from ..query.lexicon import Lexicon
from . import listing

LEXICON = "lexicon"
_ATTEMPTS = 5

decode_lexicon = partial(msgspec.msgpack.decode, type=Lexicon)
_encode = partial(msgspec.msgpack.encode, order="deterministic")


def recount(artifacts: Artifacts, index: Index) -> None:
    lexicon, products, edited = Lexicon(), list[listing.Listed](), listing.edited(artifacts)

    def entries() -> Iterator[Entry]:
        for entry in index.scan():
            products.append(listing.listed(entry))
            yield entry

    lexicon.absorb(entries())
    content = _encode(lexicon)
    if content != artifacts.fetch_if_readable(LEXICON, artifacts.current(LEXICON)):
        artifacts.publish(LEXICON, content)
    listing.relist(artifacts, products, lexicon, edited)


def adjust(artifacts: Artifacts, index: Index, revisions: Sequence[Revision]) -> None:
    """Price and stock changes wait for the next recount, to spare every instance a reload of the lexicon."""
    reworded = [revision for revision in revisions if _lexicon_inputs(revision.old) != _lexicon_inputs(revision.new)]
    lexicon = _adjusted(artifacts, reworded) if reworded else None
    if (reworded and not lexicon) or not listing.note(artifacts, revisions, lexicon):
        recount(artifacts, index)


def _adjusted(artifacts: Artifacts, revisions: Sequence[Revision]) -> Lexicon | None:
    """None when there is no lexicon to adjust, or every attempt conflicts with another writer."""
    for _ in range(_ATTEMPTS):
        version = artifacts.current(LEXICON)
        if (content := artifacts.fetch_if_readable(LEXICON, version)) is None:
            break
        lexicon: Lexicon = decode_lexicon(content)
        lexicon.absorb(new for _, new in revisions if new)
        lexicon.absorb((old for old, _ in revisions if old), -1)
        try:
            artifacts.publish(LEXICON, _encode(lexicon), replacing=version)
        except Conflict:
            continue
        return lexicon
    return None


def _lexicon_inputs(entry: Entry | None) -> object:
    return entry and (entry.name, entry.details, entry.description, entry.price is None)
