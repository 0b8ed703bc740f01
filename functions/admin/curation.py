"""`/catalog` and `/fixes`: browse the catalog, ask how a search treats a product, and act on suggested fixes."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from shopseek import limits
from shopseek.curation.browser import Browse, ProductPage
from shopseek.curation.fixes import FixList
from shopseek.curation.inspector import Diagnosis, Inspection, Question
from shopseek.model.base import Id, Model
from shopseek.search.merchandising import MerchandisingSettings

from ..web.dependencies import ADMIN_ONLY, TheShop

router = APIRouter(tags=["curation"], dependencies=ADMIN_ONLY)


class Lookup(Model):
    ids: list[Id] = Field(max_length=limits.BATCH_ITEMS)


@router.get("/catalog/products")
def browse_products(browse: Annotated[Browse, Query()], shop: TheShop) -> ProductPage:
    """Inactive and hidden products too."""
    return shop.browser.page(browse)


@router.post("/catalog/lookup")
def look_up_products(lookup: Lookup, shop: TheShop) -> ProductPage:
    """The products with these ids. Unknown ids are left out."""
    return shop.browser.lookup(lookup.ids)


@router.get("/catalog/traits", response_model_exclude_none=True)
def inspect_product(id: Annotated[Id, Query()], shop: TheShop) -> Inspection:
    """What Shopseek took a product to be. To correct it, `PATCH` the product's `corrections`."""
    return shop.inspector.inspect(id)


@router.post("/catalog/diagnosis")
def diagnose(question: Question, shop: TheShop) -> Diagnosis:
    """Where a search puts a product, and why it is not found or not higher. Never logged."""
    return shop.inspector.diagnose(question)


@router.get("/fixes")
def list_fixes(shop: TheShop) -> FixList:
    return shop.fixes.all()


@router.post("/fixes/{id}/accept")
def accept_fix(id: str, shop: TheShop) -> MerchandisingSettings:
    """Add the fix's synonym or rule to the live settings."""
    return shop.fixes.decide(id, "accepted")


@router.post("/fixes/{id}/dismiss")
def dismiss_fix(id: str, shop: TheShop) -> MerchandisingSettings:
    return shop.fixes.decide(id, "dismissed")


@router.post("/fixes/{id}/reopen")
def reopen_fix(id: str, shop: TheShop) -> MerchandisingSettings:
    """Undo an acceptance or a dismissal."""
    return shop.fixes.decide(id, "open")
