"""`/products`: a change is searchable when the call returns."""

from typing import Annotated, Any

from fastapi import APIRouter, Body

from shopseek.catalog.catalog import BatchReport, product_from
from shopseek.model.base import Model
from shopseek.model.product import Product

from ..web.dependencies import ADMIN_ONLY, TheShop

router = APIRouter(tags=["catalog"], dependencies=ADMIN_ONLY)
Fields = Annotated[dict[str, Any], Body(description="The fields of a `Product`.")]


class Batch(Model):
    products: list[Any]


@router.post("/products/batch")
def put_products(batch: Batch | list[Any], shop: TheShop) -> BatchReport:
    """Upsert products. Bad ones are reported by position and the rest are kept."""
    return shop.catalog.put_batch(batch.products if isinstance(batch, Batch) else batch)


@router.get("/products/{id:path}", response_model_exclude_none=True)
def get_product(id: str, shop: TheShop) -> Product:
    """As stored, private fields included."""
    return shop.catalog.get(id)


@router.put("/products/{id:path}", response_model_exclude_none=True)
def put_product(id: str, fields: Fields, shop: TheShop) -> Product:
    product = product_from(id, fields)
    shop.catalog.put([product])
    return product


@router.patch("/products/{id:path}", response_model_exclude_none=True)
def patch_product(id: str, fields: Fields, shop: TheShop) -> Product:
    """Replace only the fields given; null clears one."""
    return shop.catalog.patch(id, fields)


@router.delete("/products/{id:path}", status_code=204)
def delete_product(id: str, shop: TheShop) -> None:
    shop.catalog.delete(id)
