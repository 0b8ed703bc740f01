"""The stored lexicon: counted afresh after an import or a reindex, and adjusted when a few products change."""

from collections.abc import Sequence
from functools import partial

import msgspec

from ..artifacts import Artifacts
from ..backends.index import Index
from ..backends.index.entry import Entry
from ..errors import Conflict, NotFound, UnreadableData
from ..query.lexicon import Lexicon
from .indexer import Revision

LEXICON = "lexicon"
_ATTEMPTS = 5

decode_lexicon = partial(msgspec.msgpack.decode, type=Lexicon)
_encode = partial(msgspec.msgpack.encode, order="deterministic")


def recount(artifacts: Artifacts, index: Index) -> None:
    lexicon = Lexicon()
    lexicon.absorb(index.scan())
    content = _encode(lexicon)
    if content != _stored(artifacts, artifacts.current(LEXICON)):
        artifacts.publish(LEXICON, content)


def adjust(artifacts: Artifacts, index: Index, revisions: Sequence[Revision]) -> None:
    """A change of price or stock alone is not worth every instance reloading the lexicon; the next recount has it."""
    revisions = [revision for revision in revisions if _wording(revision.old) != _wording(revision.new)]
    for _ in range(_ATTEMPTS if revisions else 0):
        version = artifacts.current(LEXICON)
        if (content := _stored(artifacts, version)) is None:
            break
        lexicon = decode_lexicon(content)
        lexicon.absorb(new for _, new in revisions if new)
        lexicon.absorb((old for old, _ in revisions if old), -1)
        try:
            artifacts.publish(LEXICON, _encode(lexicon), replacing=version)
        except Conflict:
            continue
        return
    if revisions:
        recount(artifacts, index)


def _stored(artifacts: Artifacts, version: int) -> bytes | None:
    try:
        return artifacts.fetch(LEXICON, version) if version else None
    except (NotFound, UnreadableData):
        return None


def _wording(entry: Entry | None) -> object:
    return entry and (entry.name, entry.details, entry.description, entry.price is None)
