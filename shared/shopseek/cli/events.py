"""`shopseek events` and `shopseek rebuild`."""

from pathlib import Path
from typing import Any

import click

from ..shop import Shop
from .arguments import rereadable


@click.group()
def events() -> None:
    """Import and erase shoppers' events."""


@events.command("import")
@click.argument("files", nargs=-1, required=True, type=click.Path(dir_okay=False, allow_dash=True, path_type=Path))
@click.option(
    "--map",
    "pairs",
    multiple=True,
    metavar="COLUMN=FIELD",
    help="Read a column as a field such as sku, email or timestamp, or ignore it. May be repeated.",
)
@click.option("--encoding", help="For a file that is not UTF-8, such as cp1250.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="How to read 1.234 and 1,234.")
@click.option("--dates", type=click.Choice(["day-first", "month-first"]), help="How to read 01/02/2024.")
@click.pass_obj
def import_(shop: Shop, /, files: tuple[Path, ...], pairs: tuple[str, ...], **options: Any) -> None:
    """Add past events and orders from JSON, CSV or xlsx files.

    Reads Shopify and WooCommerce orders, invoice lines, GA4 exports and Shopseek's own events. Importing a file again
    changes nothing. A file named - is standard input.
    """
    from ..files import ReadOptions
    from ..importing.history import import_events, mapping_of

    mapping = mapping_of(pairs)
    for path in files:
        with rereadable(path) as readable:
            report = import_events(
                shop.events, readable, shop.emails.user_id, mapping=mapping, options=ReadOptions(**options)
            )
        for remark in report.remarks():
            click.echo(f"{path.name}: {remark}", err=True)
        click.echo(f"{path.name}: {report.summary()}")
    click.echo("Run `shopseek rebuild` to learn from them.", err=True)


@events.command()
@click.argument("email")
@click.pass_obj
def erase(shop: Shop, email: str) -> None:
    """Erase the orders, events and profile of the shopper with this email address."""
    shop.emails.erase(email)
    click.echo("Nothing of that shopper is left. Aggregates drop their events at the next `shopseek rebuild`.")


@click.command()
@click.pass_obj
def rebuild(shop: Shop) -> None:
    """Learn from all events: the nightly job."""
    click.echo(shop.runs.run("rebuild", "command", shop.tasks["rebuild"]))
