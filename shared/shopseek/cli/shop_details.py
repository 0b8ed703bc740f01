"""`shopseek shop`."""

import click

from ..errors import validated
from ..model.shop_details import ShopDetails
from ..search.merchandising import MerchandisingSettings
from ..shop import Shop
from .arguments import say


@click.command("shop")
@click.option("--name", help="Shown in the storefront.")
@click.option("--url", help="The base of product links, such as https://shop.example.com.")
@click.option("--currency", help="Of the products that name none, such as EUR.")
@click.option("--locale", help="How the storefront writes prices, such as pt-BR.")
@click.pass_obj
def shop_details(shop: Shop, /, **options: str | None) -> None:
    """Show or set the shop's name, URL, currency and locale. An empty value clears one."""
    if given := {name: value or None for name, value in options.items() if value is not None}:
        shop.merchandising.amend(MerchandisingSettings(shop=validated(ShopDetails, given)))
    for name, value in shop.merchandising.get().shop:
        say(f"{name}: {value or '(not set)'}")
