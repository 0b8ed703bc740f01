"""The demo keeps away from a real shop: its folder, its services, its token secret and its catalog."""

import socket

import pytest
from click.testing import CliRunner

from shopseek.cli import main
from shopseek.demo.shop import FOLDER, fill, open_demo
from shopseek.errors import Conflict
from shopseek.settings import Settings
from tests.support.shops import open_shop


def test_it_borrows_no_service_and_no_token_secret():
    local = "http://127.0.0.1:1"
    real = Settings(opensearch_url=local, dynamodb_prefix="p", s3_bucket="b", embedder="openai", token_secret="real")
    own = open_demo(real).settings
    assert (own.data, own.opensearch_url, own.dynamodb_prefix, own.s3_bucket) == (FOLDER, None, None, None)
    assert own.embedder == "static"
    assert own.token_secret != real.token_secret
    assert own.admin_key != open_demo(real).settings.admin_key


def test_it_will_not_add_to_a_real_catalog(tmp_path):
    real = open_shop(tmp_path, [{"id": "mine", "name": "Cup"}])
    with pytest.raises(Conflict, match="holds another catalog"):
        fill(open_demo(real.settings))
    assert [product.id for product in real.catalog.products()] == ["mine"]


@pytest.mark.parametrize("command", ["demo", "serve"])
def test_a_taken_port_is_named_before_any_work(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = CliRunner().invoke(main, [command, "--port", str(port)])
    assert result.exit_code == 1
    assert f"port {port} is in use" in result.output
    assert not list(tmp_path.iterdir())
