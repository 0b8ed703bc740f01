"""`shopseek reindex`."""

from typing import TYPE_CHECKING

import click

from ..shop import Shop

if TYPE_CHECKING:
    from ..jobs.job import Job


@click.command()
@click.option("--rollback", is_flag=True, help="Return to the index before the last reindex, brought up to date.")
@click.pass_obj
def reindex(shop: Shop, rollback: bool) -> None:
    """Build a new index from the store and swap it in, while searches and writes go on.

    Run it after changing the embedder or the language, or to repair a damaged index. If it is interrupted, running it
    again goes on from where it stopped.
    """
    from tqdm import tqdm

    job = (shop.jobs.rollback if rollback else shop.jobs.reindex)(start=False)
    with tqdm(unit=" products", unit_scale=True, leave=False, disable=None) as bar:  # None: only on a terminal

        def show(job: "Job") -> None:
            bar.desc, bar.n, bar.total = (job.step or "waiting").capitalize(), job.done, job.total
            bar.refresh()

        job = shop.jobs.finish(job.id, show, seconds=None if bar.disable else 2)
    if job.status == "failed":
        raise click.ClickException(job.error or "the job failed")
    if not rollback and shop.indexer.live().spec != shop.indexer.spec:
        raise click.ClickException(
            "a running server took the job, and has another embedder or language: restart it with these, and reindex"
        )
    click.echo(f"Now serving {job.done:,} product{'s' * (job.done != 1)} from the index {job.generation}")
