"""Store a small shop as this release does: `python -m tests.formats.make`, once for each new format version.

A sample that has been released is never made again: it stands for the data that shops already have.
"""

import sqlite3
import zipfile
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from pydantic import BaseModel

from shopseek import formats
from shopseek.jobs.job import ImportOptions
from shopseek.model.product import Product
from shopseek.sync.credentials import Credentials
from shopseek.sync.source import Source
from tests.faults.lived_in import LAPTOP, live_in
from tests.models.tiny import image_model
from tests.support.openai import OpenAIServer
from tests.support.shops import open_shop

FOR_EVER = {"retention_days": 36_500}


class Answer(BaseModel):
    text: str


def fill(data, scratch):
    api = live_in(data, **FOR_EVER)
    rules = [{"query": "featured", "pin": [LAPTOP]}]
    api.admin("PATCH", "/settings", {"rules": rules})
    click = {"type": "click", "product_id": LAPTOP, "user_id": "ada", "session_id": "ada-session"}
    query_id = api.search("laptop", session_id="ada-session")["query_id"]
    api.admin("POST", "/events", {"events": [click | {"query_id": query_id}]})
    api.admin("PATCH", "/settings", {"facets": [{"name": "brand", "label": "Maker"}], "shop": {"currency": "EUR"}})
    api.admin("PATCH", f"/products/{LAPTOP}", {"boost": 1.5})
    api.admin("POST", "/traffic/exclusions", {"ip": "203.0.113.7"})
    api.admin("DELETE", "/users/nobody")
    api.shop.runs.run("train", "command", lambda: "too few clicks")
    source = Source(id="feed", platform="feed", url="https://shop.example/feed.csv", created_at=datetime.now(UTC))
    api.shop.sources.save(source, Credentials(source.url))

    image_model(scratch / "model")
    Image.new("RGB", (32, 32), "red").save(scratch / "kayak.png")
    shop = open_shop(data, image_model=scratch / "model", **FOR_EVER)
    shop.catalog.load([Product(id="kayak", name="Sea Kayak", images=["kayak.png"])], folder_of=lambda _: scratch)
    upload = shop.jobs.import_upload("more.csv", b"id,name\npaddle,Ash Paddle\n", ImportOptions(), start=False)
    shop.jobs.finish(upload.id)
    shop.jobs.finish(shop.jobs.reindex(start=False).id)
    shop.jobs.import_upload("waiting.csv", b"id,name\noar,Oak Oar\n", ImportOptions(), start=False)
    api.admin("PATCH", "/products/paddle", {"name": "Ash Canoe Paddle"})

    with OpenAIServer() as server:
        server.answer = lambda _: {"text": "kept"}
        shop = open_shop(data, **server.settings, embedder="openai", embedder_dimensions=8, chat_uses="rewrite")
        shop.embedder.embed_query("laptop")
        shop.chat.ask("Answer.", {}, Answer)
    shop.store.remote = True  # only then is a report stored
    shop.reports.get("plain")


def main():
    with TemporaryDirectory() as folder:
        fill(data := Path(folder, "data"), Path(folder))
        for path in data.rglob("*.sqlite"):
            with closing(sqlite3.connect(path)) as connection:
                connection.executescript("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)")
        with zipfile.ZipFile(
            Path(__file__).with_name(f"format-{formats.VERSION}.zip"), "x", zipfile.ZIP_LZMA
        ) as sample:
            for path in sorted(data.rglob("*")):
                if path.is_file() and not path.name.endswith(("-wal", "-shm", ".lock")):
                    sample.write(path, path.relative_to(data))


if __name__ == "__main__":
    main()
