"""Honest actions reach the search that led to them, and no sender's events take quadratic time to sort out."""

import sqlite3
import time
from functools import partial

import pytest

from shopseek.events.journal import journal_of
from shopseek.model.events import Action, Search

NOW = time.time()


def served(id, shown, at=0, query="kettle", **who):
    return Search(at=NOW + at, query_id=id, query=query, total=9, shown=shown, **who)


def browsers(type, at, **fields):
    return Action(at=NOW + at, type=type, product_id="k1", session_id="s", network="n", **fields)


def votes(api, *events):
    with journal_of(api.shop.store, events) as journal:
        return list(journal.rows("SELECT type, text FROM actions ORDER BY at"))


def test_a_backend_may_name_the_user_while_their_browser_names_only_the_session(api):
    search = served("q", ("k1",), user_id="ada", session_id="s")
    assert votes(api, search, browsers("click", 1, query="kettle")) == [("click", "kettle")]
    assert votes(api, search, browsers("view", 1)) == [("view", "")]
    assert votes(api, served("q", ("k1",), user_id="ada", session_id="another"), browsers("view", 1)) == []


def test_a_click_with_only_its_query_counts_for_the_page_that_showed_the_product(api):
    pages = served("one", ("k1",), session_id="s"), served("two", ("k2",), 1, session_id="s")
    assert votes(api, *pages, browsers("click", 2, query="kettle")) == [("click", "kettle")]


@pytest.mark.parametrize("who", [{}, {"session_id": "s"}], ids=["an anonymous search", "many keystrokes ago"])
def test_an_order_counts_when_the_click_before_it_did(api, who):
    keystrokes = [served(str(n), ("s1",), 2 + n, "speaker", session_id="s") for n in range(40)]
    actions = browsers("click", 1, query_id="q"), browsers("purchase", 60)
    assert votes(api, served("q", ("k1",), **who), *keystrokes, *actions) == [
        ("click", "kettle"),
        ("purchase", "kettle"),
    ]
    assert votes(api, served("q", ("k2",), **who), *keystrokes, *actions) == []


def test_twice_the_events_from_one_session_are_twice_the_work(api, monkeypatch):
    steps = []

    class Counting(sqlite3.Connection):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            self.set_progress_handler(lambda: steps.append(None), 1_000)

    def work(size):
        steps.clear()
        events = [browsers("click", 0, query_id="0")]
        for n in range(size):
            events += [served(str(n), ("k2",), session_id="s"), browsers("view", 1, query="kettle")]
            events += [browsers("purchase", 2 + n / size)]
        votes(api, *events)
        return len(steps)

    votes(api)  # opens the store, whose connections are not to be counted
    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Counting))
    assert work(800) < 2.2 * work(400)
