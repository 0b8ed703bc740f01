"""A product as the console's lists show it."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Literal

from pydantic import Field

from ..catalog import enrichment
from ..model.base import Reply
from ..model.gaps import Gap, gaps_of
from ..model.product import PublicProduct
from ..search.merchandising import MerchandisingSettings


class Card(Reply):
    id: str
    name: str
    brand: str | None
    category: str | None
    image: str | None
    price: float | None
    currency: str | None
    in_stock: bool
    active: bool
    hidden: Literal["everywhere", "somewhere"] | None = Field(description="By a published rule.")
    missing: list[Gap]


def hidden_by_rules(settings: MerchandisingSettings) -> set[str]:
    now = datetime.now(UTC)
    return {id for rule in settings.rules if rule.in_force(now) for id in rule.hide}


def card_maker(settings: MerchandisingSettings) -> Callable[[PublicProduct], Card]:
    everywhere, somewhere = settings.hidden_everywhere(), hidden_by_rules(settings)

    def card(product: PublicProduct) -> Card:
        product = settings.shop.present(product)
        return Card(
            id=product.id,
            name=product.name,
            brand=product.brand,
            category=product.category,
            image=next(filter(None, (*product.images, *(variant.image for variant in product.variants))), None),
            price=enrichment.price(product),
            currency=product.currency,
            in_stock=enrichment.available(product),
            active=product.active,
            hidden="everywhere" if product.id in everywhere else "somewhere" if product.id in somewhere else None,
            missing=gaps_of(product.model_dump_json(include={"price", "images", "variants"}).encode()),
        )

    return card
