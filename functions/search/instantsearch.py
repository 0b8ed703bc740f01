"""`/1/indexes`: Algolia's search protocol, for InstantSearch widgets."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel

from shopseek.algolia.queries import Json, answer, answer_all
from shopseek.model.base import Reply

from ..web.dependencies import TheCaller, TheSecuredKey, TheShop

router = APIRouter(prefix="/1/indexes", tags=["instantsearch"])


class Queries(BaseModel):
    requests: list[dict[str, Any]]


class Answers(Reply):
    results: list[Json]


@router.post("/{index}/queries")
def instantsearch_queries(
    index: str, queries: Queries, shop: TheShop, caller: TheCaller, key: TheSecuredKey
) -> Answers:
    """Clients put `*` for the index, and name one in each request."""
    return Answers(results=answer_all(shop.pipeline, queries.requests, caller, key))


@router.post("/{index}/query")
def instantsearch_query(index: str, parameters: Json, shop: TheShop, caller: TheCaller, key: TheSecuredKey) -> Json:
    return answer(shop.pipeline, {**parameters, "indexName": index}, caller, key)


@router.post("/{index}/facets/{facet}/query")
def instantsearch_facet_values(
    index: str, facet: str, parameters: Json, shop: TheShop, caller: TheCaller, key: TheSecuredKey
) -> Json:
    return answer(shop.pipeline, {**parameters, "indexName": index, "type": "facet", "facet": facet}, caller, key)
