"""Argument types and output shared by several commands."""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InvalidInput, validated

if TYPE_CHECKING:
    from ..search.merchandising import MerchandisingSettings

_Command = Callable[..., Any]
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def data_files(map_help: str) -> Callable[[_Command], _Command]:
    """Gives a command `files`, `mapping`, and the fields of `ReadOptions`."""
    paths = click.Path(dir_okay=False, allow_dash=True, path_type=Path)
    map_help += " May be repeated."
    parameters = (
        click.argument("files", nargs=-1, required=True, type=paths),
        click.option("--map", "mapping", multiple=True, callback=_mapping, metavar="COLUMN=FIELD", help=map_help),
        click.option("--encoding", help="For a file that is not UTF-8, such as cp1250."),
        click.option("--decimal", type=click.Choice(["point", "comma"]), help="How to read 1.234 and 1,234."),
        click.option("--dates", type=click.Choice(["day-first", "month-first"]), help="How to read 01/02/2024."),
    )

    def decorate(command: _Command) -> _Command:
        for parameter in reversed(parameters):
            command = parameter(command)
        return command

    return decorate


def _mapping(_context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    from ..files import mapping_of

    try:
        return mapping_of(pairs)
    except InvalidInput as error:
        raise click.BadParameter(error.message) from None


def read_settings(path: Path | None) -> "MerchandisingSettings | None":
    from ..search.merchandising import MerchandisingSettings

    try:
        return validated(MerchandisingSettings, json.loads(path.read_bytes())) if path else None
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"is not valid JSON in UTF-8 or UTF-16: {error}", str(path)) from None


def say(*lines: str) -> None:
    """Print lines without control characters, so that a product name or query cannot inject terminal escapes."""
    for line in lines:
        click.echo("".join(character if character.isprintable() else " " for character in line))


@contextmanager
def rereadable(path: Path) -> Iterator[Path]:
    """Copies a pipe to a temporary file, because input is read more than once."""
    if not is_pipe(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder, click.open_file(path, "rb") as pipe:
        with (copy := Path(folder, "input")).open("wb") as stored:
            shutil.copyfileobj(pipe, stored)
        yield copy


def is_pipe(path: Path) -> bool:
    return str(path) == "-" or path.is_fifo()
