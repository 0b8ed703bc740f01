"""`shopseek serve` and `shopseek demo`."""

import click

from ..shop import Shop

_host = click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 opens it to the network.")
_port = click.option("--port", type=click.IntRange(1, 65535), default=8000, show_default=True)


@click.command()
@_host
@_port
@click.option("--workers", type=click.IntRange(1), default=1, show_default=True, help="Processes; about one a core.")
@click.pass_obj
def serve(shop: Shop, host: str, port: int, workers: int) -> None:
    """Serve the API, the storefront and the console."""
    _run(host, port, workers)


def _run(host: str, port: int, workers: int = 1) -> None:
    import uvicorn

    click.echo(f"Serving on http://{host}:{port}", err=True)
    uvicorn.run(
        "shopseek_functions.local:create_app",
        factory=True,
        host=host,
        port=port,
        workers=workers,
        access_log=False,
        log_level="warning",
        server_header=False,
    )
