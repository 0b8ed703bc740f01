"""`/settings/facets`."""

from fastapi import APIRouter

from shopseek.search.facets.inventory import CatalogFacets, catalog_facets
from shopseek.steps import Steps

from ..web.dependencies import ADMIN_ONLY, TheShop

router = APIRouter(tags=["settings"], dependencies=ADMIN_ONLY)


@router.get("/settings/facets")
def list_facets(shop: TheShop) -> CatalogFacets:
    """The facets that the catalog has, with their values."""
    context = shop.pipeline.context(Steps())
    return catalog_facets(context.interpreter.lexicon, context.options)
