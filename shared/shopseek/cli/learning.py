"""`shopseek train`, `shopseek models` and `shopseek evaluate`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, get_args

import click
import msgspec

from ..search.request import Mode
from ..shop import Shop
from .arguments import FILE, read_settings, say

if TYPE_CHECKING:
    from ..learning.evaluation import Comparison, Metrics
    from ..learning.rankers import ModelCard

_LABELS = ("NDCG@10", "MRR@10", "Precision@10", "Recall@10", "Zero-result rate", "Judged share", "NDCG@10, judged")
_VERSION = click.IntRange(0)


@click.command()
@click.option("--judgments", type=FILE, help="Columns query, product_id and grade. Without it, the search log.")
@click.option("--save-only", is_flag=True, help="Do not activate the model, so it can be tested in an experiment.")
@click.pass_obj
def train(shop: Shop, judgments: Path | None, save_only: bool) -> None:
    """Train a ranker, which goes live if it beats the current one."""
    from ..learning.judgments import read_judgments
    from ..learning.training import TooLittleData

    graded = read_judgments(judgments) if judgments else None
    too_little: list[TooLittleData] = []

    def work() -> str:
        try:
            if graded is None:
                return _described(shop.trainer.from_searches(go_live=not save_only))
            return _described(shop.trainer.from_judgments(graded, go_live=not save_only))
        except TooLittleData as reason:  # the command exits with 1, but the run is not recorded as a failure
            too_little.append(reason)
            return f"No ranker was trained: {reason}"

    note = shop.runs.run("train", "command", work)
    if too_little:
        raise too_little[0]
    say(note)


@click.group(invoke_without_command=True)
@click.pass_context
def models(context: click.Context) -> None:
    """List the learned rankers, choose one, or roll back."""
    if not context.invoked_subcommand:
        listing = context.obj.rankers.listing()
        say(_live(listing.live), *map(_described, listing.models))


@models.command()
@click.argument("version", type=_VERSION)
@click.pass_obj
def activate(shop: Shop, version: int) -> None:
    """Make a version live; 0 is the built-in formula, with no model."""
    say(_live(shop.rankers.activate(version).live))


@models.command()
@click.pass_obj
def rollback(shop: Shop) -> None:
    """Go back to the ranker that was live before."""
    say(_live(shop.rankers.roll_back().live))


@click.command()
@click.option("--judgments", type=FILE, required=True, help="Columns query, product_id and grade.")
@click.option("--mode", type=click.Choice(get_args(Mode)), default="hybrid")
@click.option("--settings", type=FILE, help="JSON as for PATCH /settings. Default: the live settings.")
@click.option("--model", type=_VERSION, help="A ranker's version; 0 is the formula. Default: the live one.")
@click.option("--against-mode", type=click.Choice(get_args(Mode)), help="Compare with this mode.")
@click.option("--against-settings", type=FILE, help="Compare with these settings.")
@click.option("--against-model", type=_VERSION, help="Compare with this ranker.")
@click.option("--json", "as_json", is_flag=True)
@click.pass_obj
def evaluate(
    shop: Shop,
    judgments: Path,
    mode: Mode,
    settings: Path | None,
    model: int | None,
    against_mode: Mode | None,
    against_settings: Path | None,
    against_model: int | None,
    as_json: bool,
) -> None:
    """Score search on graded judgments. An --against option adds a baseline: the live setup with that one change."""
    from ..learning import evaluation
    from ..learning.judgments import read_judgments
    from ..search.context import Overrides

    graded = read_judgments(judgments)
    sides = [(mode, settings, model)]
    if against_mode or against_settings or against_model is not None:
        sides.append((against_mode or mode, against_settings, against_model))
    for _, _, version in sides:
        shop.rankers.require(version or 0)
    scored = [
        evaluation.evaluate(shop.pipeline, graded, Overrides(changes=read_settings(path), model=version), side_mode)
        for side_mode, path, version in sides
    ]
    means = [evaluation.Metrics.mean(side.values()) for side in scored]
    comparison = evaluation.compare(scored[1], scored[0]) if len(scored) > 1 else None
    if as_json:
        reply = {
            "queries": len(graded),
            **dict(zip(("metrics", "against"), means, strict=False)),
            "comparison": comparison,
        }
        click.echo(msgspec.json.format(msgspec.json.encode(reply)))
    else:
        _print(len(graded), means, comparison)


def _print(queries: int, means: list["Metrics"], comparison: "Comparison | None") -> None:
    say(f"{f'{queries:,} queries':18}" + ("    this  against" if comparison else ""))
    for label, *values in zip(_LABELS, *(asdict(mean).values() for mean in means), strict=True):
        say(f"{label:17}" + "".join(f"{value:9.4f}" for value in values))
    if comparison:
        say("")
        for label, gain in (("NDCG@10", comparison.ndcg), ("Among judged products alone", comparison.ndcg_judged)):
            finding = "better" if gain.low > 0 else "worse" if gain.high < 0 else "no clear difference"
            interval = f"95%: {gain.low:+.4f} to {gain.high:+.4f}; p = {gain.p_value:.2g}"
            say(f"{label} {gain.value:+.4f} ({interval}): {finding}")
        for title, movers in (("Gained most", comparison.gained), ("Lost most", comparison.lost)):
            if movers:
                say("", title, *(f"  {mover.before:.2f} -> {mover.after:.2f}  {mover.query}" for mover in movers))


def _live(version: int) -> str:
    return f"Model {version} is live." if version else "The formula is live, with no model."


def _described(card: "ModelCard") -> str:
    source = f"{card.examples:,} {'judged queries' if card.source == 'judgments' else 'searches'}"
    scores = f"{card.before:.4f} -> {card.after:.4f} on {card.held_out:,} held out"
    return f"Model {card.version} ({card.trained_at:%Y-%m-%d}, {source}): {scores}. {card.verdict}"
