"""Lays a merchant's corrections over the traits that were worked out. Each function corrects one step's result."""

from collections.abc import Sequence

from ...model.corrections import Corrections
from ...model.facets import Facets
from ...model.traits import ACCESSORY, COLOR, FITS, ROLE, SIZE, UNSTATED
from ...text.analysis import Analyser, Word
from ...text.folding import fold
from ...text.naming import accessory_nouns, body_and_head
from ...text.options import options_of
from .kinds import Identity
from .options import measures_in, option_traits
from .variants import Offers


def identity(given: Corrections | None, found: Identity, name: Sequence[Word], analyser: Analyser) -> Identity:
    """The merchant's words also find the product, whether or not its text has them."""
    if not given:
        return found
    if kind := analyser.words(given.kind or ""):
        noun = kind[body_and_head(kind, fold(given.kind or ""), analyser.language)[1]].token
        head = next((at for at, word in enumerate(name) if word.token == noun), None)
        body = found.body if head is None else max(found.body, head + 1)
        role = [ACCESSORY] if noun in accessory_nouns(analyser) else []
        found = Identity(body, head, [noun], found.traits | {ROLE: role}, found.tokens)
    if given.fits is not None:
        fits = [token for text in given.fits for token in analyser.tokens(text)]
        others = [role for role in found.traits.get(ROLE, ()) if role != ACCESSORY]
        found = found._replace(traits=found.traits | {FITS: fits, ROLE: [ACCESSORY] if fits else others})
    lists = (given.fits, given.measures, given.colors, given.keywords)
    said = [*kind, *(word for texts in lists for text in texts or () for word in analyser.words(text))]
    tokens = [token for word in said if word.kind != "stop" for token in (word.token, *word.aliases)]
    return found._replace(tokens=[*found.tokens, *tokens])


def audiences(given: Corrections | None, found: list[str]) -> list[str]:
    if not given or given.audience is None:
        return found
    return sorted({*given.audience, *(("men", "women") if "unisex" in given.audience else ())}) or [UNSTATED]


def measures(given: Corrections | None, found: list[str], analyser: Analyser) -> list[str]:
    if not given or given.measures is None:
        return found
    return measures_in([word for text in given.measures for word in analyser.words(text)])


def offers(given: Corrections | None, found: Offers, analyser: Analyser) -> Offers:
    """Corrected colours and sizes hold for every variant."""
    if not given or analyser.legacy:
        return found
    stated = {"attributes.color": given.colors or [], "attributes.size": given.sizes or []}
    read = option_traits(stated, options_of(analyser.language))
    traits: Facets = {t: read[t] for t, own in ((COLOR, given.colors), (SIZE, given.sizes)) if own is not None}
    return found._replace(traits=found.traits | traits, variants=[variant | traits for variant in found.variants])
