"""`/widget.js` is small, cacheable and built from the sources as they are, and every language has every text."""

import gzip
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.shops import Api, open_shop

ROOT = Path(__file__).parents[2]
STATIC = ROOT / "functions/pages/static"
BUNDLE = STATIC / "widget.js"


def test_it_is_served_compressed_and_cacheable(tmp_path):
    api = Api(open_shop(tmp_path))
    reply = api.get("/widget.js", headers={"accept-encoding": "br, gzip;q=0.8", "origin": "https://shop.example"})
    assert (reply.headers["content-encoding"], reply.content) == ("gzip", BUNDLE.read_bytes())
    assert "max-age=3600" in reply.headers["cache-control"]
    assert "Accept-Encoding" in reply.headers["vary"]
    assert reply.headers["access-control-allow-origin"] == "*"
    again = {"if-none-match": reply.headers["etag"]}
    assert api.get("/widget.js", headers={"accept-encoding": "gzip", **again}).status_code == 304
    for refusal in "identity", "gzip;q=0":
        plain = api.get("/widget.js", headers={"accept-encoding": refusal, **again})
        assert (plain.headers.get("content-encoding"), plain.content) == (None, BUNDLE.read_bytes())


def test_it_is_under_30_kb():
    assert len(gzip.compress(BUNDLE.read_bytes())) < 30_000


def test_it_has_not_drifted_from_its_sources(tmp_path):
    if not (node := shutil.which("node")) or not (ROOT / "node_modules/esbuild").is_dir():
        pytest.skip("the npm packages are missing: run `npm install`")
    subprocess.run([node, ROOT / "functions/pages/bundle.js", tmp_path / "widget.js"], check=True)
    is_current = (tmp_path / "widget.js").read_bytes() == BUNDLE.read_bytes()
    assert is_current, "run `npm run build`, and commit the bundle"


@pytest.mark.parametrize("language", ["de", "fr", "es", "pt", "it", "nl"])
def test_a_language_has_every_text_with_its_values(language):
    def placeholders(name):
        texts = re.findall(r'^  (\w+):\s+"(.*)",$', (STATIC / f"ui/texts/{name}.js").read_text("utf-8"), re.MULTILINE)
        return {key: sorted(re.findall(r"\{\d\}", text)) for key, text in texts}

    assert placeholders("en")["outOf"] == ["{0}", "{1}"]
    assert placeholders(language) == placeholders("en")
