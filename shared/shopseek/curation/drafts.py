"""Feedback on settings: what a search would show with them, and which of their rules name a product that is unknown.

An unknown product is a warning and never an error, because a rule may be written before its product is imported.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field

from ..catalog.aliases import Aliases
from ..errors import Unavailable
from ..model.base import Reply
from ..model.entry import fold_value
from ..search.context import Overrides
from ..search.merchandising import MerchandisingSettings, MerchandisingStore
from ..search.reply import SearchReply
from ..search.request import SearchRequest
from ..search.stages.respond import respond
from ..steps import Steps
from .browser import Browse, CatalogBrowser

if TYPE_CHECKING:
    from ..search.pipeline import Pipeline

_MAX_NAME_SEARCHES = 10

log = logging.getLogger(__name__)


class RuleWarning(Reply):
    field: str = Field(description="Such as `rules.0.pin.1`.")
    value: str
    message: str
    suggestion: str | None = Field(None, description="The id of the product that has this value as its name or SKU.")


class SavedSettings(MerchandisingSettings):
    warnings: list[RuleWarning] = Field(
        [], exclude_if=lambda found: not found, description="Absent when there are none, and ignored if sent back."
    )


def _without_warnings(sent: Any) -> Any:
    return {name: part for name, part in sent.items() if name != "warnings"} if isinstance(sent, dict) else sent


SentSettings = Annotated[MerchandisingSettings, BeforeValidator(_without_warnings)]  # a save's reply may be sent back


class AppliedRule(Reply):
    index: int = Field(description="In the settings' `rules`.")
    same_query: bool = Field(description="Its `query` has the same words as the search, compared by stem.")


class DraftReply(SearchReply):
    rules: list[AppliedRule] = Field(description="Those that apply to this search.")
    boosted: list[str] = Field(description="The ids of the results that a rule boosts.")
    buried: list[str]
    warnings: list[RuleWarning] = Field(description="About all of the rules, whether they apply or not.")


@dataclass(frozen=True)
class Drafts:
    merchandising: MerchandisingStore
    aliases: Aliases
    browser: CatalogBrowser
    pipeline: Callable[[], "Pipeline"]

    def preview(self, settings: MerchandisingSettings, request: SearchRequest) -> DraftReply:
        steps = Steps()
        outcome = self.pipeline().run(
            request.for_admin(), steps, overrides=Overrides(self.merchandising.with_later_parts(settings))
        )
        effects, same_words = outcome.rules, outcome.context.rulebook.same_words
        shown = [placed.entry for placed in outcome.order[request.offset : request.end]]
        return DraftReply(
            **dict(respond(outcome)) | {"degraded": steps.degraded},
            rules=[
                AppliedRule(index=at, same_query=same_words(settings.rules[at].query or "", request.query))
                for at in effects.applied
            ],
            boosted=[entry.id for entry in shown if effects.boosts(entry)],
            buried=[entry.id for entry in shown if effects.buries(entry)],
            warnings=self._warnings(settings),
        )

    def with_warnings(self, saved: MerchandisingSettings) -> SavedSettings:
        return SavedSettings.model_validate(dict(saved) | {"warnings": self._warnings(saved)})

    def _warnings(self, settings: MerchandisingSettings) -> list[RuleWarning]:
        named = [(f"rules.{at}.{path}", id) for at, rule in enumerate(settings.rules) for path, id in rule.products()]
        if not named:
            return []
        try:
            matches = self.aliases.match(id for _, id in named)
        except Unavailable as error:  # the settings are saved by now, so the reply must not be an error
            log.warning("the rules' products were not checked: %s", error)
            return []
        unknown = [(path, value) for path, value in named if value not in matches.ids]
        names = list(dict.fromkeys(value for _, value in unknown if value not in matches.owners))
        meant = matches.owners | self._named(names[:_MAX_NAME_SEARCHES])
        return [
            RuleWarning(field=path, value=value, message=_message(value, meant.get(value)), suggestion=meant.get(value))
            for path, value in unknown
        ]

    def _named(self, names: list[str]) -> dict[str, str]:
        """By name, the id of the one product that has it."""
        ids = {}
        try:
            for name in names:
                found = self.browser.page(Browse(q=name, show="active", limit=5)).products
                if len(same := [card.id for card in found if fold_value(card.name) == fold_value(name)]) == 1:
                    ids[name] = same[0]
        except Unavailable as error:
            log.warning("the rules' products were not looked up by name: %s", error)
        return ids


def _message(value: str, meant: str | None) -> str:
    advice = f"; it is the name or SKU of the product {meant!r}" if meant else ""
    return f"no product has the id {value!r}, so the rule does nothing with it{advice}"
