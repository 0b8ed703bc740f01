"""A model goes live only if it beats the current ranker, explains itself, rolls back, and never breaks search."""

import json
import random
import subprocess
import sys
from dataclasses import replace

import lightgbm
import numpy as np
import pytest
from click.testing import CliRunner

from shopseek.cli import main
from shopseek.learning.judgments import read_judgments
from shopseek.learning.lambdamart import forest_of
from shopseek.search.request import SearchRequest
from tests.support.shops import ADMIN, Api, ids, open_shop


def share_right(api, judgments):
    return np.mean([judgments[q][ids(api.search(q, track=False))[0]] > 0 for q in list(judgments)[::4]])


def write_judgments(path, judgments):
    rows = [
        f"{query};{id};{grade:.1f}".replace(".", ",")
        for query, grades in judgments.items()
        for id, grade in grades.items()
    ]
    path.write_text("\n".join(["Query;Product ID;Grade", *rows]), "utf-16")
    return path


def shopseek(data, *arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), env={"SHOPSEEK_DATA": str(data)})


def test_training_on_judgments_then_rolling_back(tmp_path, backends, products, judgments):
    api = Api(open_shop(tmp_path, products, **backends))
    assert share_right(api, judgments) < 0.5
    card = api.shop.trainer.from_judgments(judgments)
    assert card.after > card.before
    assert share_right(api, judgments) == 1
    best, *_, worst = api.search("red kettle", explain=True)["results"]
    assert sum(best["explanation"].values()) == pytest.approx(best["score"], abs=0.003)
    assert best["explanation"]["discount"] > worst["explanation"].get("discount", 0)
    listing = api.admin("GET", "/models")
    assert (listing["live"], listing["models"][0]["verdict"][:9]) == (1, "Went live")
    assert api.admin("POST", "/models/rollback")["live"] == 0
    assert share_right(api, judgments) < 0.5
    assert api.admin("POST", "/models/1/activate")["live"] == 1
    assert api.post("/models/9/activate", headers=ADMIN).status_code == 404


def test_a_model_that_is_no_better_stays_out_and_says_why(api, judgments):
    api.shop.trainer.from_judgments(judgments)
    assert "does not beat" in api.shop.trainer.from_judgments(judgments).verdict
    draw = random.Random(0)
    noise = {query: {id: draw.random() for id in grades} for query, grades in judgments.items()}
    assert api.shop.trainer.from_judgments(noise).verdict.startswith("Not live")
    assert api.admin("GET", "/models")["live"] == 1


def test_knowing_which_products_were_judged_earns_nothing(api, judgments):
    """Only the discounted product and one other are judged for each query, with grades that are noise."""
    draw = random.Random(0)
    by_grade = {query: sorted(grades, key=grades.get, reverse=True) for query, grades in judgments.items()}
    shallow = {query: dict(zip(ids[:2], draw.sample([1, 2], 2), strict=True)) for query, ids in by_grade.items()}
    assert api.shop.trainer.from_judgments(shallow).verdict.startswith("Not live")
    only_the_best = {query: {ids[0]: 2} for query, ids in by_grade.items()}
    assert "Not live: no query has differently graded" in api.shop.trainer.from_judgments(only_the_best).verdict


def test_copying_the_order_that_was_shown_earns_nothing(tmp_path, products, judgments):
    """Shoppers click whatever an earlier model put first. After its rollback, a copy of it would beat the formula."""
    api = Api(open_shop(tmp_path, [{**p, "rating": 5 - int(p["id"][-1])} for p in products]))
    api.shop.trainer.from_judgments(judgments)
    events = []
    for number, query in enumerate(list(judgments) * 2):
        reply = api.shop.pipeline.search(SearchRequest(query=query, session_id=f"s{number}"))
        first = reply.results[0].product.id
        events.append({"type": "click", "session_id": f"s{number}", "product_id": first, "query_id": reply.query_id})
    api.shop.events.record(events)
    api.admin("POST", "/models/rollback")
    card = api.shop.trainer.from_searches()
    assert "the order that shoppers were shown" in card.verdict
    assert api.admin("GET", "/models")["live"] == 0


def test_the_schedule_learns_from_clicks_and_the_features_as_they_were_shown(api, products, judgments):
    api.shop.retrain()
    assert api.admin("GET", "/models") == {"live": 0, "models": []}
    events = []
    for number, query in enumerate(list(judgments) * 2):
        reply = api.shop.pipeline.search(SearchRequest(query=query, session_id=f"s{number}"))
        clicked = max(judgments[query], key=judgments[query].get)
        events.append({"type": "click", "session_id": f"s{number}", "product_id": clicked, "query_id": reply.query_id})
    api.shop.events.record(events)
    # The sale moves on to other products before training runs.
    moved = [{**p, "original_price": 40 if p["id"].endswith("3") else 20} for p in products]
    api.admin("POST", "/products/batch", moved)
    api.shop.retrain()
    assert api.admin("GET", "/models")["live"] == 1
    assert {ids(api.search(query))[0][-1] for query in list(judgments)[:10]} == {"3"}


@pytest.mark.parametrize("fault", ["missing", "corrupt", "other features", "other embedder"])
def test_a_bad_model_falls_back_to_the_formula(api, tmp_path, judgments, fault):
    shop, plain = api.shop, ids(api.search("red kettle"))
    shop.trainer.from_judgments(judgments)
    model, blob = shop.rankers.serving(shop.embedder.name), next(shop.blobs.names("artifacts/ranker/"))
    if fault == "missing":
        shop.blobs.delete(blob)
    elif fault == "corrupt":
        shop.blobs.put(blob, shop.blobs.get(blob)[:-9])
    else:
        changes = {"features": ["gone", *model.features[1:]]} if fault == "other features" else {"embedder": "other"}
        shop.artifacts.activate("ranker", shop.rankers.save(replace(model, **changes)))
    reply = Api(open_shop(tmp_path)).search("red kettle")
    assert (ids(reply), reply["degraded"]) == (plain, ["ranker"])


def test_serving_a_model_imports_no_training_library(api, tmp_path, judgments):
    api.shop.trainer.from_judgments(judgments)
    program = (
        "import sys, shopseek; reply = shopseek.Shopseek(shopseek.Settings(data=sys.argv[1])).search('red kettle');"
        "print(reply.results[0].discount_percent, *{'lightgbm', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program, tmp_path], text=True) == "50\n"


def test_the_forest_scores_as_lightgbm_does():
    draw = np.random.default_rng(0)
    table = draw.integers(0, 7, (600, 5)).astype(np.float32) / 7
    data = lightgbm.Dataset(table, table[:, 0] * table[:, 3] + draw.random(600) / 10)
    booster = lightgbm.train({"max_depth": 5, "verbose": -1}, data, 20)
    forest = forest_of(booster.dump_model(), 1)
    assert forest.predict(table) == pytest.approx(booster.predict(table))
    assert forest.contributions(table[0]).sum() == pytest.approx(booster.predict(table[:1])[0])


def test_the_command_line_trains_evaluates_and_compares(api, tmp_path, judgments):
    file = write_judgments(tmp_path / "judgments.csv", judgments)
    assert "Went live" in shopseek(tmp_path, "train", "--judgments", file).stdout
    report = json.loads(shopseek(tmp_path, "evaluate", "--judgments", file, "--against-model", 0, "--json").stdout)
    assert report["metrics"] == {
        "ndcg": 1,
        "mrr": 1,
        "precision": pytest.approx(0.1),
        "recall": 1,
        "zero_results": 0,
        "judged": 1,
        "ndcg_judged": 1,
    }
    assert report["against"]["ndcg"] == pytest.approx(1 - report["comparison"]["ndcg"]["value"])
    assert report["comparison"]["ndcg"]["p_value"] < 0.001
    assert (len(report["comparison"]["gained"]), report["comparison"]["lost"]) == (10, [])
    (settings := tmp_path / "hide.json").write_text(
        '{"rules": [{"hide": ["red-kettle-0", "red-kettle-1", "red-kettle-2", "red-kettle-3"]}]}'
    )
    text = shopseek(tmp_path, "evaluate", "--judgments", file, "--settings", settings, "--against-model", 1).stdout
    assert "Lost most\n  1.00 -> 0.00  red kettle" in text
    assert "Model 1 is live" in shopseek(tmp_path, "models").stdout


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("query,product_id,grade\nlamp,a,good\n", "line 2"),
        ("query,product_id\nlamp,a\n", "no `grade`"),
        ("query,product_id,grade\nlamp,a,0\n", "above 0"),
        ("query,product_id,grade\nlamp,red-lamp-0,1\n", "training needs 30"),
    ],
)
def test_unusable_judgments_are_refused_with_the_cause(api, tmp_path, content, cause):
    (file := tmp_path / "judgments.csv").write_text(content)
    result = shopseek(tmp_path, "train", "--judgments", file)
    assert (result.exit_code, cause in result.stderr) == (1, True), result.stderr


def test_spellings_of_one_query_are_judged_together(tmp_path):
    (file := tmp_path / "judgments.csv").write_text(
        "query,product_id,grade\nRed Lamp,a,2\nred  lamp,a,1\nRED LAMP,b,1\n"
    )
    assert read_judgments(file) == {"Red Lamp": {"a": 1.5, "b": 1}}


def test_rerank_orders_the_callers_own_list(api):
    api.admin("POST", "/events", {"events": [{"type": "purchase", "user_id": "ada", "product_id": "red-lamp-2"}]})
    asked = {"query": "red lamp", "product_ids": ["teal-vase-0", "gone", "blue-lamp-0", "red-lamp-1", "red-lamp-2"]}
    plain, personal = (api.admin("POST", "/rerank", asked | who) for who in ({}, {"user_id": "ada"}))
    assert [r["product_id"] for r in plain["results"]] == ["red-lamp-1", "red-lamp-2", "blue-lamp-0", "teal-vase-0"]
    assert (personal["results"][0]["product_id"], personal["personalized"], personal["left_out"]) == (
        "red-lamp-2",
        True,
        ["gone"],
    )
