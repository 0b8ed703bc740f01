"""A real OpenSearch node for the session, and an index name on it for each test.

SHOPSEEK_TEST_OPENSEARCH_URL names a node to use; otherwise each pytest worker that needs one starts its own.
"""

import os
import secrets
import shutil
import subprocess
import time
from pathlib import Path

import pytest
import urllib3
from filelock import FileLock

NODE = Path(__file__).parents[2] / "infra" / "opensearch"
START_SECONDS = 600  # the first start downloads the server


@pytest.fixture(scope="session")
def opensearch_url(tmp_path_factory):
    if url := os.environ.get("SHOPSEEK_TEST_OPENSEARCH_URL"):
        yield url.rstrip("/")
        return
    if missing := [tool for tool in ("java", "javac", "mvn") if not shutil.which(tool)]:
        pytest.skip(
            f"OpenSearch needs a JDK (17 or later) and Maven, and this machine has no {', '.join(missing)}: "
            "install them, or set SHOPSEEK_TEST_OPENSEARCH_URL"
        )
    folder = tmp_path_factory.mktemp("opensearch")
    log = folder / "output.log"
    # The optimising compiler would take a core from the tests and not pay it back in so short a life.
    environment = os.environ | {"OPENSEARCH_JAVA_OPTS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"}
    building = FileLock(NODE / "target" / "build.lock")  # two workers must not build into one folder at once
    building.acquire()
    with (
        log.open("w") as output,
        subprocess.Popen([NODE / "start", "0", folder], stdout=output, stderr=output, env=environment) as node,
    ):
        try:
            url = _url_once_ready(node, log)
            building.release()
            yield url
        finally:
            building.release()
            node.kill()


def _url_once_ready(node, log):
    deadline = time.monotonic() + START_SECONDS
    while node.poll() is None and time.monotonic() < deadline:
        _, ready, rest = log.read_text().partition("OpenSearch is at ")
        if ready and "\n" in rest:
            return rest.split()[0]
        time.sleep(0.1)
    pytest.fail(f"OpenSearch did not start:\n{log.read_text()}")


def fresh_index_settings(url):
    return {
        "opensearch_url": url,
        "opensearch_index": f"test-{secrets.token_hex(6)}",
        "refresh_seconds": 0,
        "backend_timeout_ms": 20_000,  # a cold JVM on a busy machine is slow, and no test is about that
    }


def drop_indexes(settings):
    urllib3.request("DELETE", f"{settings['opensearch_url']}/{settings['opensearch_index']}.*", timeout=60)


@pytest.fixture
def opensearch_settings(opensearch_url):
    """Settings fields for an index name that nothing else uses."""
    settings = fresh_index_settings(opensearch_url)
    yield dict(settings)
    drop_indexes(settings)
