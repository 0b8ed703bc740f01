"""`shopseek events import` and `shopseek rebuild`."""

from pathlib import Path
from typing import Any

import click

from ..shop import Shop
from .arguments import rereadable


@click.group()
def events() -> None:
    """Import shoppers' events."""


@events.command("import")
@click.argument("files", nargs=-1, required=True, type=click.Path(dir_okay=False, allow_dash=True, path_type=Path))
@click.option("--encoding", help="For a file that is not UTF-8, such as cp1250.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="How to read 1.234 and 1,234.")
@click.option("--dates", type=click.Choice(["day-first", "month-first"]), help="How to read 01/02/2024.")
@click.pass_obj
def import_(shop: Shop, /, files: tuple[Path, ...], **options: Any) -> None:
    """Add past events from JSON Lines, CSV or xlsx files, each with its own timestamp.

    Importing a file again changes nothing. A file named - is standard input.
    """
    from ..files import ReadOptions
    from ..importing.events import import_events

    for path in files:
        with rereadable(path) as readable:
            report = import_events(shop.events, readable, ReadOptions(**options))
        for remark in (*report.notes, *report.bad_rows):
            click.echo(f"{path.name}: {remark}", err=True)
        if more := report.bad - len(report.bad_rows):
            click.echo(f"{path.name}: and {more:,} more bad rows", err=True)
        click.echo(f"{path.name}: {report.new:,} new events, {report.duplicates:,} already known, {report.bad:,} bad")
    click.echo("Run `shopseek rebuild` to learn from them.", err=True)


@click.command()
@click.pass_obj
def rebuild(shop: Shop) -> None:
    """Learn from all events: the nightly job."""
    report = shop.rebuild.run()
    click.echo(
        f"Learned from {report.events:,} events by {report.shoppers:,} shoppers in {report.seconds} s: "
        f"{report.profiles_changed:,} profiles changed, {report.suggestions:,} queries to suggest, "
        f"{report.products_in_model:,} products in the recommender"
    )
