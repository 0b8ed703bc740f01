"""`shopseek backup` and `shopseek restore`."""

from pathlib import Path

import click

from ..jobs.backup import back_up, unpack_backup
from ..shop import Shop
from .arguments import FILE
from .events import rebuild
from .jobs import reindex


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.pass_obj
def backup(shop: Shop, file: Path) -> None:
    """Save the embedded data to a zip file. The server may go on running."""
    back_up(shop.settings, shop.blobs, file)
    click.echo(f"Saved {file} ({file.stat().st_size / 1e6:,.1f} MB)")


@click.command()
@click.argument("file", type=FILE)
@click.pass_context
def restore(context: click.Context, file: Path) -> None:
    """Fill an empty data folder from a backup, and build its index."""
    unpack_backup(context.obj.settings, file)
    context.invoke(reindex, rollback=False)
    context.invoke(rebuild)
