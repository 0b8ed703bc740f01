"""`/autocomplete`."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from shopseek import limits
from shopseek.autocomplete.replies import Suggestions
from shopseek.model.base import Id
from shopseek.shop import Shop

from ..web.dependencies import TheCaller, TheShop

router = APIRouter(tags=["discovery"])


class AutocompleteParameters(BaseModel):
    q: str = Field("", max_length=limits.QUERY_CHARACTERS)
    limit: int = Field(8, ge=1, le=limits.PAGE_SIZE)
    previews: bool = Field(False, description="Suggest more products, each with its picture, price and link.")
    user_id: Id | None = None
    session_id: Id | None = None


@router.get("/autocomplete")
def autocomplete(
    parameters: Annotated[AutocompleteParameters, Query()], shop: TheShop, caller: TheCaller
) -> Suggestions:
    """A query under two characters gets the shopper's recent searches and trending queries."""
    caller.require_shopper(parameters.user_id)
    return shop.autocomplete.suggest(
        parameters.q, parameters.limit, parameters.user_id, parameters.session_id, previews=parameters.previews
    )


def ready(shop: Shop) -> None:
    shop.autocomplete.suggest("health", 1)
