"""With its memory capped, the importer refuses a file past each limit by naming the limit, and reads awkward text."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from shopseek import limits
from shopseek.text.markup import blank_markup, without_markup

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
costly = pytest.importorskip("tests.files.costly")


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    command = [sys.executable, "-m", costly.__name__, tmp_path_factory.mktemp("costly")]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread reserves memory
    run = subprocess.run(command, cwd=Path(__file__).parents[2], env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-300:] + run.stderr[-2_000:]
    return dict(map(json.loads, run.stdout.splitlines()))


@pytest.mark.parametrize("limit", costly.REFUSED)
def test_a_file_past_a_limit_is_told_the_limit(outcomes, limit):
    said = {name: outcomes[name]["said"] for name in costly.REFUSED[limit]}
    assert {name: text for name, text in said.items() if f" {getattr(limits, limit):,} " not in f"{text} "} == {}


def test_awkward_text_is_read(outcomes):
    assert [name for name in costly.READ if not outcomes[name]["read"]] == []
    assert outcomes["inline picture.csv"]["said"] == "[]"


@pytest.mark.parametrize("opening", ["<a ", "[a "])
def test_unclosed_markup_from_the_api_stays_text(opening):
    text = opening + "=" * limits.PRODUCT_BYTES
    assert without_markup(text) == blank_markup(text) == text


def test_a_character_reference_of_any_length_is_one_character():
    assert without_markup(f"a&#{'1' * 5_000};b") == "a\ufffdb"
