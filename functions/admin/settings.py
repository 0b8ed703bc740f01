"""`/settings`: synonyms, weights, rules, facets and the shop's details."""

from typing import Annotated

from fastapi import APIRouter, Query

from shopseek.curation.drafts import DraftReply, SavedSettings, SentSettings
from shopseek.model.base import Model, Reply
from shopseek.search.merchandising import MerchandisingSettings
from shopseek.search.request import SearchRequest

from ..web.dependencies import ADMIN_ONLY, TheShop

router = APIRouter(tags=["settings"], dependencies=ADMIN_ONLY)


class Versions(Reply):
    versions: list[int]


class Preview(Model):
    settings: SentSettings
    search: SearchRequest


@router.get("/settings")
def get_settings(shop: TheShop, version: Annotated[int | None, Query(ge=0, le=10**9)] = None) -> MerchandisingSettings:
    return shop.merchandising.get(version)


@router.put("/settings")
def put_settings(settings: SentSettings, shop: TheShop) -> SavedSettings:
    """Replace all settings. A part that is left out goes back to its default, except `shop` and `facets`."""
    return shop.drafts.with_warnings(shop.merchandising.save(settings))


@router.patch("/settings")
def patch_settings(settings: SentSettings, shop: TheShop) -> SavedSettings:
    """Replace only the parts given. Weights and `shop` are merged one by one."""
    return shop.drafts.with_warnings(shop.merchandising.amend(settings))


@router.get("/settings/versions")
def list_versions(shop: TheShop) -> Versions:
    return Versions(versions=shop.merchandising.versions())


@router.post("/settings/preview")
def preview(preview: Preview, shop: TheShop) -> DraftReply:
    """Search with settings that are not saved. Never logged."""
    return shop.drafts.preview(preview.settings, preview.search)
