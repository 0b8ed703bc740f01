"""`shopseek search`."""

from typing import get_args

import click

from ..backends.index.retrieval import Sort
from ..errors import validated
from ..search.request import Mode, SearchRequest
from ..shop import Shop


@click.command()
@click.argument("query", nargs=-1)
@click.option("--mode", type=click.Choice(get_args(Mode)), default="hybrid")
@click.option("--sort", type=click.Choice(get_args(Sort)), default="relevance")
@click.option("--limit", default=10, show_default=True)
@click.option("--explain", is_flag=True, help="Show the parts of each score.")
@click.option("--json", "as_json", is_flag=True, help="Print the reply as the API gives it.")
@click.pass_obj
def search(shop: Shop, /, query: tuple[str, ...], as_json: bool, **options: object) -> None:
    """Search the catalog."""
    reply = shop.pipeline.search(validated(SearchRequest, {"query": " ".join(query), "track": False, **options}))
    if as_json:
        click.echo(reply.model_dump_json(indent=2))
        return
    for chip in reply.understood.chips:
        _say(f"Showing results for: {chip.label}" if chip.kind == "spelling" else f"[{chip.label}]")
    _say(f"{reply.total:,} found" + ("; none has every word" if reply.understood.relaxed else ""))
    for place, result in enumerate(reply.results, 1):
        product = result.product
        price = "" if product.price is None else f"  {product.price:,.2f} {product.currency or ''}"
        _say(f"{place:3}. {product.name}{price}  ({product.id})")
        _say(f"     {result.reason}")
        if result.explanation:
            _say(f"     {result.score} = " + " + ".join(f"{name} {part}" for name, part in result.explanation.items()))


def _say(line: str) -> None:
    """A product's name must not be able to send the terminal a control sequence."""
    click.echo("".join(character if character.isprintable() else " " for character in line))
