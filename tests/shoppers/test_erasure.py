"""After an erasure and a rebuild, neither the data folder nor a new backup has the shopper's id or queries."""

import random
import zipfile

from shopseek.jobs.backup import back_up
from tests.support.shops import Api, open_shop
from tests.support.visits import PRODUCTS, ago, send


def test_nothing_is_left_on_disk(tmp_path):
    api, rng = Api(open_shop(tmp_path / "data", PRODUCTS)), random.Random(0)
    names = [f"{rng.getrandbits(48):012x}" for _ in range(400)]  # enough to split pages, which leaves copies behind
    for days in (5, 0):
        search = {"type": "search", "timestamp": ago(days=days)}
        send(api, *(search | {"user_id": f"u{name}", "session_id": name, "query": f"kettle {name}"} for name in names))
        send(api, *({"type": "view", "user_id": f"u{name}", "product_id": f"h{days % 4 + 1}"} for name in names))
        api.shop.rebuild.run()
    erased, kept = names[:40], names[40]
    api.admin("POST", "/traffic/exclusions", {"session_id": erased[0]})
    for name in erased:
        api.admin("DELETE", f"/users/u{name}")
    api.shop.rebuild.run()
    back_up(api.shop.settings, api.shop.blobs, tmp_path / "backup.zip")

    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        backed_up = b"".join(map(backup.read, backup.namelist()))
    on_disk = b"".join(path.read_bytes() for path in (tmp_path / "data").rglob("*") if path.is_file())
    for content in (on_disk, backed_up):
        assert [name for name in (*erased, kept) if name.encode() in content] == [kept]
