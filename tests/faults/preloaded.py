"""What every child would load for itself, loaded once in the process that they are forked from. It starts no thread."""

import gc

import scipy.sparse  # noqa: F401

import shopseek.jobs.rebuild
import shopseek.search.pipeline  # noqa: F401
from shopseek.backends.models.static import StaticEmbedder
from shopseek.query.spelling.dictionaries import is_word
from shopseek.text.language import language_named
from tests.support.shops import app_for, open_shop

StaticEmbedder().embed_query("kayak")
is_word("kayak", language_named("english"))
for route in app_for(open_shop("never-opened")).routes:
    route.matches({"type": "http", "method": "GET", "path": "/no/such/route", "headers": []})
gc.freeze()
