"""Argument types and output shared by several commands."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..errors import InvalidInput, validated

if TYPE_CHECKING:
    from ..search.merchandising import MerchandisingSettings

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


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
