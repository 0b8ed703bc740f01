"""`/settings`: synonyms, weights and rules."""

from typing import Annotated

from fastapi import APIRouter, Query

from shopseek.catalog.product import Model
from shopseek.search.readers import Variant
from shopseek.search.reply import Reply, SearchReply
from shopseek.search.request import SearchRequest
from shopseek.search.tuning import Tuning

from ..web.dependencies import ADMIN_ONLY, TheShop

router = APIRouter(tags=["settings"], dependencies=ADMIN_ONLY)


class Versions(Reply):
    versions: list[int]


class Preview(Model):
    settings: Tuning
    search: SearchRequest


@router.get("/settings")
def get_settings(shop: TheShop, version: Annotated[int | None, Query(ge=0, le=10**9)] = None) -> Tuning:
    return shop.tunings.get(version)


@router.put("/settings")
def put_settings(tuning: Tuning, shop: TheShop) -> Tuning:
    """Replace them all. A part that is left out goes back to its default."""
    return shop.tunings.save(tuning)


@router.patch("/settings")
def patch_settings(tuning: Tuning, shop: TheShop) -> Tuning:
    """Replace only the parts given, and of the weights only those given."""
    return shop.tunings.amend(tuning)


@router.get("/settings/versions")
def list_versions(shop: TheShop) -> Versions:
    return Versions(versions=shop.tunings.versions())


@router.post("/settings/preview")
def preview(preview: Preview, shop: TheShop) -> SearchReply:
    """Search with settings that are not saved. Never logged."""
    return shop.pipeline.preview(preview.search, Variant(settings=preview.settings))
