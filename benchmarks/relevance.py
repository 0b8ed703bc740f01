"""NDCG@10 on the test judgments: two peers, then Shopseek's modes. Intervals are 95%, by bootstrap over queries."""

import json
import re
from collections.abc import Iterator
from urllib.parse import quote

import numpy as np
import tantivy

from shopseek.learning.evaluation import DEPTH, Metrics, compare, evaluate
from shopseek.search.context import Overrides
from shopseek.search.request import Mode
from shopseek.shop import Shop

from . import servers
from .dataset import Dataset, print_table


def run(data: Dataset) -> None:
    baseline = np.array(list(_bm25(data)))
    samples = np.random.default_rng(0).integers(len(baseline), size=(2000, len(baseline)))

    def row(name: str, scores: list[float]) -> list[str]:
        means = np.array(scores)[samples].mean(axis=1)
        low, high = np.percentile(means, [2.5, 97.5])
        least, most = np.percentile(means / baseline[samples].mean(axis=1), [2.5, 97.5])
        ratio = np.mean(scores) / baseline.mean()
        return [name, f"{np.mean(scores):.3f} ({low:.3f} to {high:.3f})", f"{ratio:.2f} ({least:.2f} to {most:.2f})"]

    print_table(["system", "NDCG@10", "times BM25"], (row(*system) for system in _systems(data, baseline.tolist())))


def _systems(data: Dataset, bm25: list[float]) -> Iterator[tuple[str, list[float]]]:
    yield "BM25, stemmed", bm25
    yield "Typesense 0.24, defaults", list(_typesense(data))
    with data.shop() as shop:
        yield "Shopseek keyword", _shopseek(shop, data, "keyword")
        yield "Shopseek vector, static", _shopseek(shop, data, "vector")
        yield "Shopseek hybrid, static (the default)", _shopseek(shop, data, "hybrid")
        if (data.folder / "train.csv").exists():
            _print_training(shop, data)
    if data.onnx:
        with data.shop(embedder="onnx", embedder_model=str(data.onnx)) as shop:
            yield f"Shopseek vector, {data.onnx.name}", _shopseek(shop, data, "vector")
            yield f"Shopseek hybrid, {data.onnx.name}", _shopseek(shop, data, "hybrid")


def _print_training(shop: Shop, data: Dataset) -> None:
    """Among each query's judged products alone. In a full search, knowing which were judged would look like a gain."""
    card = shop.trainer.from_judgments(data.train, go_live=False)
    sides = [evaluate(shop.pipeline, data.test, Overrides(model=version)) for version in (0, card.version)]
    before, after = (Metrics.mean(side.values()).ndcg_judged for side in sides)
    gain = compare(*sides).ndcg_judged
    interval = f"{gain.value:+.4f} ({gain.low:+.4f} to {gain.high:+.4f})"
    print_table(["the formula", "trained", "gain (95%)"], [[f"{before:.4f}", f"{after:.4f}", interval]])


def _shopseek(shop: Shop, data: Dataset, mode: Mode) -> list[float]:
    return [metrics.ndcg for metrics in evaluate(shop.pipeline, data.test, Overrides(), mode).values()]


def _bm25(data: Dataset) -> Iterator[float]:
    schema = tantivy.SchemaBuilder().add_text_field("id", stored=True).add_text_field("name", tokenizer_name="en_stem")
    index = tantivy.Index(schema.build())
    with index.writer(num_threads=1) as writer:
        for product in data.products:
            writer.add_document(tantivy.Document(id=product["id"], name=product["name"]))
    index.reload()
    searcher = index.searcher()
    for query, grades in data.test.items():
        hits = searcher.search(index.parse_query(" ".join(re.findall(r"\w+", query.lower())), ["name"]), DEPTH).hits
        yield Metrics.of([searcher.doc(address)["id"][0] for _, address in hits], grades).ndcg


def _typesense(data: Dataset) -> Iterator[float]:
    with servers.typesense(data.products) as client:
        for query, grades in data.test.items():
            reply = json.loads(client.call(f"/collections/products/documents/search?query_by=name&q={quote(query)}"))
            yield Metrics.of([hit["document"]["id"] for hit in reply["hits"]], grades).ndcg
