"""`shopseek backup` and `shopseek restore`."""

from functools import partial
from pathlib import Path

import click

from ..jobs.backup import back_up, require_shop, unpack_backup
from ..shop import Shop
from .arguments import FILE
from .events import rebuild
from .jobs import reindex


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path), required=False)
@click.pass_obj
def backup(shop: Shop, file: Path | None) -> None:
    """Save the embedded data to a zip file. The server may go on running.

    With no FILE it goes to SHOPSEEK_BACKUP_FOLDER, where only the newest SHOPSEEK_BACKUPS_KEPT stay.
    """
    require_shop(shop.settings)  # before the run is recorded, which would create one
    work = partial(back_up, shop.settings, shop.blobs, file) if file else shop.tasks["backup"]
    click.echo(shop.runs.run("backup", "command", work))


@click.command()
@click.argument("file", type=FILE)
@click.pass_context
def restore(context: click.Context, file: Path) -> None:
    """Fill an empty data folder from a backup, and build its index."""
    unpack_backup(context.obj.settings, file)
    context.obj.runs.forget()
    context.invoke(reindex, rollback=False)
    context.invoke(rebuild)
