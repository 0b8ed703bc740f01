"""moto on loopback, and a fresh shop on it for each test."""

import secrets

import pytest


@pytest.fixture(scope="session")
def moto_url():
    from tests.support.moto_server import serving

    with serving() as url:
        yield url


@pytest.fixture
def dynamodb_settings(moto_url):
    """Settings fields for empty tables that nothing else uses. `events` has a stream."""
    from shopseek.backends.store.dynamodb import DynamoStore
    from shopseek.settings import Settings

    fields = {"dynamodb_url": moto_url, "dynamodb_prefix": f"test-{secrets.token_hex(6)}", "backend_timeout_ms": 20_000}
    DynamoStore(Settings(**fields)).create_tables()
    return fields


@pytest.fixture
def s3_settings(moto_url):
    """Settings fields for an empty bucket."""
    from shopseek.backends.aws import Service

    bucket = f"test-{secrets.token_hex(6)}"
    Service("S3", moto_url, 20).call("create_bucket", Bucket=bucket)
    return {"s3_url": moto_url, "s3_bucket": bucket, "backend_timeout_ms": 20_000}


@pytest.fixture
def aws_settings(opensearch_settings, dynamodb_settings, s3_settings):
    """Settings fields for a whole shop on moto and a real OpenSearch."""
    return opensearch_settings | dynamodb_settings | s3_settings
