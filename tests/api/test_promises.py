"""What programs were written against is still there. Additions are free: record them with SHOPSEEK_TEST_RECORD=1."""

import inspect
import os
from pathlib import Path

import click

import shopseek
from shopseek.cli import main

RECORD = Path(__file__).with_name("promised.txt")


def routes(document):
    schemas = document["components"]["schemas"]

    def fields(schema, prefix, seen):
        """Under the names that a caller uses, so that renaming a model is no break."""
        if (name := schema.get("$ref", "").rpartition("/")[2]) and name not in seen:
            seen.add(name)
            yield from fields(schemas[name], prefix, seen)
        for part in (*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties")):
            if isinstance(part, dict):
                yield from fields(part, prefix, seen)
        if own := schema.get("properties"):
            yield from (f"{prefix}: {field}" for field in own)
            for field, part in own.items():
                yield from fields(part, f"{prefix}.{field}", seen)

    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            yield from (
                f"{route}: {part}" for part in ["exists", *(p["name"] for p in operation.get("parameters", ()))]
            )
            bodies = {"request": operation.get("requestBody", {})}
            bodies |= {status: reply for status, reply in operation["responses"].items() if status.startswith("2")}
            for side, body in bodies.items():
                yield from fields(
                    body.get("content", {}).get("application/json", {}).get("schema", {}), f"{route} {side}", set()
                )


def commands(command, name):
    yield from (f"{name}: {flag}" for flag in ["exists", *(flag for option in command.params for flag in option.opts)])
    if isinstance(command, click.Group):
        for child in command.list_commands(None):
            yield from commands(command.get_command(None, child), f"{name} {child}")


def python_names():
    for name in shopseek.__all__:
        yield f"python: {name}"
    for name in ("Product", "Variant", "Settings"):
        yield from (f"python {name}: {field}" for field in getattr(shopseek, name).model_fields)
    for function in (shopseek.shopper_token, *filter(inspect.isfunction, vars(shopseek.Shopseek).values())):
        yield from (
            f"python {function.__qualname__}: {argument}" for argument in inspect.signature(function).parameters
        )


def test_nothing_promised_has_gone(api):
    offered = {*routes(api.get("/openapi.json").json()), *commands(main, "shopseek"), *python_names()}
    lines = (line.rpartition(": ") for line in RECORD.read_text().splitlines())
    promised = {f"{owner}: {part}" for owner, _, parts in lines for part in parts.split()}
    if os.environ.get("SHOPSEEK_TEST_RECORD"):  # it only appends, so that recording cannot hide a loss
        owners = {}
        for owner, _, part in (line.rpartition(": ") for line in sorted(offered - promised)):
            owners.setdefault(owner, []).append(part)
        with RECORD.open("a") as file:
            file.writelines(f"{owner}: {' '.join(parts)}\n" for owner, parts in owners.items())
    assert len(promised) > 500
    assert sorted(promised - offered) == []
