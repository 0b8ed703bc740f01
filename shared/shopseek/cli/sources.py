"""`shopseek connect`, `sync`, `sources` and `disconnect`."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, get_args

import click

from ..errors import ShopseekError, validated
from ..files.row import DateOrder, DecimalMark
from ..shop import Shop
from ..sync.source import Connection, Platform, Source, SyncOptions, SyncReport
from .arguments import say

_PROMPTS = {"key": "Key", "secret": "Secret", "webhook_secret": "Webhook secret"}
_PLATFORMS = {"feed": "a feed", "shopify": "Shopify", "woocommerce": "WooCommerce"}


@click.command()
@click.argument("url", envvar="SOURCE_URL", required=False)
@click.option("--key", envvar="SOURCE_KEY", show_envvar=True, help="An access token, client id or consumer key.")
@click.option("--secret", envvar="SOURCE_SECRET", show_envvar=True, help="The secret that goes with the key.")
@click.option("--webhook-secret", envvar="SOURCE_WEBHOOK_SECRET", show_envvar=True, help="What signs its webhooks.")
@click.option("--ask", is_flag=True, help="Prompt for those three, so that they stay out of the shell's history.")
@click.option("--every", "every_minutes", type=int, metavar="MINUTES", help="Between syncs: 60 at first, 0 for none.")
@click.option("--name", help="A label of your own.")
@click.option("--currency", help="For products whose source names none, such as EUR.")
@click.option("--shop-url", help="The base of product links, if not the source's.")
@click.option("--platform", type=click.Choice(get_args(Platform)), help="Skip working out what is at the URL.")
@click.option("--source", metavar="ID", help="Give this source the new URL.")
@click.option("--map", multiple=True, metavar="COLUMN=FIELD", help="For a feed, as in `shopseek import`.")
@click.option("--encoding", help="For a feed.")
@click.option("--decimal", type=click.Choice(get_args(DecimalMark)), help="For a feed.")
@click.option("--dates", type=click.Choice(get_args(DateOrder)), help="For a feed.")
@click.option("--no-sync", is_flag=True, help="Remember the source without reading it now.")
@click.pass_obj
def connect(shop: Shop, /, ask: bool, no_sync: bool, **given: Any) -> None:
    """Remember a Shopify shop, a WooCommerce shop or a feed, and read its products.

    Without URL, it is taken from SOURCE_URL or asked for. Connecting it again changes only the options given.
    """
    given["url"] = given["url"] or click.prompt("URL", hide_input=True, err=True)
    for name, label in _PROMPTS.items() if ask else ():
        given[name] = given[name] or click.prompt(f"{label} (or Enter)", "", True, show_default=False, err=True)
    fields = {name: value for name, value in given.items() if value or value == 0}
    source = shop.connector.connect(validated(Connection, fields))
    say(f"Connected {_described(source)}")
    if source.webhook_path:
        say(f"Have the shop send its webhooks to {source.webhook_path} on this server")
    if not no_sync and not _sync(shop, source, SyncOptions()):
        raise SystemExit(1)


@click.command()
@click.argument("ids", nargs=-1)
@click.option("--accept-shrink", is_flag=True, help="Delete the missing products however many they are.")
@click.option("--full", is_flag=True, help="Read a feed even if it has not changed.")
@click.option("--cancel", is_flag=True, help="Stop the syncs that are waiting or running.")
@click.pass_obj
def sync(shop: Shop, ids: tuple[str, ...], accept_shrink: bool, full: bool, cancel: bool) -> None:
    """Read the sources with these ids now, or all of them. Exits with 1 if any fails."""
    if not (chosen := [shop.sources.get(id) for id in ids] or shop.sources.all()):
        raise click.ClickException("no source is connected; run `shopseek connect URL`")
    if cancel:
        cancelled = [shop.jobs.cancel(job.id) for source in chosen for job in shop.jobs.unfinished_syncs(source.id)]
        say(*[f"Cancelling job {job.id}" for job in cancelled] or ["No sync is waiting or running"])
        return
    succeeded = [_sync(shop, source, SyncOptions(accept_shrink=accept_shrink, full=full)) for source in chosen]
    if not all(succeeded):
        raise SystemExit(1)


@click.command()
@click.pass_obj
def sources(shop: Shop) -> None:
    """List the connected sources, with how each one's last sync went."""
    if not (connected := shop.sources.all()):
        say("No source is connected")
    for source in connected:
        say(_described(source))
        if last := source.last_sync:
            outcome = last.error or (_counts(last.report) if last.report else "nothing was read")
            say(f"  last sync {last.finished_at:%Y-%m-%d %H:%M} UTC, {last.status}: {outcome}")
            say(*(f"  warning: {warning}" for warning in (last.report.warnings if last.report else ())))
        if source.next_sync_at:
            say(f"  next sync {source.next_sync_at:%Y-%m-%d %H:%M} UTC, if a server is running")
        if source.webhook_path:
            say(f"  webhooks at {source.webhook_path}")


@click.command()
@click.argument("id")
@click.pass_obj
def disconnect(shop: Shop, id: str) -> None:
    """Forget a source and its keys. Its products stay."""
    shop.sources.disconnect(id)
    say(f"Disconnected {id}; its products stay in the catalog")


def _sync(shop: Shop, source: Source, options: SyncOptions) -> bool:
    job = shop.jobs.sync(source.id, options, start=False)
    try:
        with _progress_bar(shop, job.id):
            job = shop.jobs.finish(job.id)
    except KeyboardInterrupt:
        shop.jobs.cancel(job.id)
        raise
    if job.status == "succeeded" and job.sync:
        say(f"Synced {source.id}: {_counts(job.sync)}")
    if job.sync and job.sync.cleared:
        fields = ", ".join(f"{field} ({count:,})" for field, count in job.sync.cleared.items())
        say(f"Cleared in stored products, as the source has none: {fields}")
    problems = [f"Warning: {warning}" for warning in (job.sync.warnings if job.sync else ())]
    if job.status != "succeeded":
        problems.append(f"Error: source {source.id}: {job.error or 'the sync was cancelled'}")
    for line in problems:
        click.echo("".join(character if character.isprintable() else " " for character in line), err=True)
    return job.status == "succeeded"


@contextmanager
def _progress_bar(shop: Shop, id: str) -> Iterator[None]:
    """Polls the job from a thread: shorter parts would each read a feed again."""
    from tqdm import tqdm

    stop = threading.Event()
    with tqdm(unit=" products", unit_scale=True, leave=False, disable=None) as bar:  # None: only on a terminal

        def show() -> None:
            while not bar.disable and not stop.wait(0.5):
                with suppress(ShopseekError):
                    job = shop.jobs.get(id)
                    bar.desc, bar.n, bar.total = (job.step or "waiting").capitalize(), job.done, job.total
                    bar.refresh()

        threading.Thread(target=show, daemon=True).start()
        try:
            yield
        finally:
            stop.set()


def _described(source: Source) -> str:
    name = f" ({source.options.name})" if source.options.name else ""
    return f"{source.id}{name}: {_PLATFORMS[source.platform]} at {source.url}" + ", with a key" * source.has_key


def _counts(report: SyncReport) -> str:
    if report.not_modified:
        return "the feed has not changed"
    return (
        f"{report.products:,} product{'s' * (report.products != 1)}: {report.created:,} new, "
        f"{report.updated:,} updated, {report.unchanged:,} unchanged, {report.deleted:,} deleted"
        + f", {report.skipped:,} skipped"
        * bool(report.skipped)
    )
