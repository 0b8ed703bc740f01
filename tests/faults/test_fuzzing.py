"""Schemathesis, with the admin key, gets no 5xx from any operation of the OpenAPI document.

SHOPSEEK_TEST_EXAMPLES=300 makes it a long run, with other examples each time.
"""

import os

import hypothesis
import pytest
import schemathesis
from schemathesis.checks import not_a_server_error

from shopseek.errors import InvalidInput
from shopseek_functions.local import create_app
from tests.faults.lived_in import LAPTOP, live_in
from tests.models.tiny import image_model
from tests.support.shops import ADMIN, open_shop

EXAMPLES = int(os.environ.get("SHOPSEEK_TEST_EXAMPLES", 0))
KNOWN = {"/products/{id}": LAPTOP, "/experiments/{id}": "plain"}


@pytest.fixture(scope="module")
def document(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzzed")
    image_model(folder / "model")
    live_in(folder / "data", ranker=False)
    shop = open_shop(folder / "data", image_model=folder / "model", log_level="ERROR")
    return schemathesis.openapi.from_asgi("/openapi.json", create_app(shop))


@pytest.fixture(autouse=True)
def no_picture_is_fetched(monkeypatch):
    """A made-up product's pictures could be at any URL."""
    monkeypatch.setattr("shopseek.photos.photos.Photos.embed", lambda *_, **__: [])


@pytest.fixture(autouse=True)
def no_source_is_reached(monkeypatch):
    """So could a made-up source. The schema's strings are never resolved, let alone connected to."""

    def refuse(*_):
        raise InvalidInput("is not reached in this test")

    monkeypatch.setattr("shopseek.backends.outbound.Outbound._connect", refuse)


def test_no_operation_answers_5xx(document, subtests):
    operations = [result.ok() for result in document.get_all_operations()]
    assert len(operations) > 40
    for operation in sorted(operations, key=lambda operation: operation.method.upper() == "DELETE"):
        with subtests.test(operation.label):
            fuzz(operation)


def fuzz(operation):
    known = next((id for start, id in KNOWN.items() if operation.path.startswith(start)), None)
    valid, invalid = (operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode)

    @hypothesis.settings(
        max_examples=EXAMPLES or 6,
        derandomize=not EXAMPLES,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(valid | invalid)
    def ask(case):
        case.call_and_validate(headers=ADMIN, checks=[not_a_server_error])
        if known:  # a made-up id stops at the 404
            case.path_parameters = {"id": known}
            case.call_and_validate(headers=ADMIN, checks=[not_a_server_error])

    ask()
