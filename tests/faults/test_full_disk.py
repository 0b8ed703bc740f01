"""On a full disk searches are answered, a write is refused with a message and never half made, and all is well again
once there is room. A limit on file size stands in for the disk, so no privileges are needed."""

import json

import pytest

from tests.faults.children import disk_full_at, finish, shopseek, start
from tests.faults.lived_in import outcomes, visits
from tests.support.shops import ADMIN, Api, ids, open_shop


def serve_through_it(data):
    api = Api(open_shop(data))
    assert outcomes(api) == {}
    writes = [("PUT", "/products/new", {"name": "Sea Kayak"}), ("PUT", "/settings", {}), ("POST", "/reindex", None)]
    with disk_full_at(0):
        seen = outcomes(api)
        statuses = [api.request(method, path, json=body, headers=ADMIN).status_code for method, path, body in writes]
    assert (seen.pop("search"), seen.pop("events")) == ("degraded", "refused")
    assert "refused" not in seen.values()
    assert statuses == [503] * 3
    assert outcomes(api) == {}
    api.admin(*writes[0])
    assert ids(api.search("kayak")) == ["new"]


def test_a_running_server(data):
    assert finish(start(serve_through_it, data)) == 0


def run_out_of_room(data, arguments):
    """With ever more room, so that the disk fills at one stage after another."""
    refusals = 0
    for size in (0, *(4_096 * 2**n for n in range(12))):
        with disk_full_at(size):
            result = shopseek(data, *arguments)
        if not result.exit_code:
            break
        assert "Error: " in result.output
        assert "disk" in result.output, result.output
        assert outcomes(Api(open_shop(data))) == {}
        refusals += 1
    assert (result.exit_code, refusals > 1) == (0, True)


def test_import(data, tmp_path):
    kayaks = ({"id": n, "name": f"Sea Kayak {n}", "description": "Long and light. " * 20} for n in range(600))
    (file := tmp_path / "more.jsonl").write_text("\n".join(map(json.dumps, kayaks)))
    assert finish(start(run_out_of_room, data, ["import", file])) == 0
    assert Api(open_shop(data)).search("kayak")["total"] == 600


def test_events_import(data, tmp_path):
    events = [event | {"session_id": f"other-{event['session_id']}"} for event in visits(50)]
    (file := tmp_path / "events.jsonl").write_text("\n".join(map(json.dumps, events)))
    assert finish(start(run_out_of_room, data, ["events", "import", file])) == 0
    assert "0 new events, 400 already known" in shopseek(data, "events", "import", file).output


@pytest.mark.parametrize("command", ["rebuild", "backup"])
def test_the_nightly_commands(data, tmp_path, command):
    arguments = [command, tmp_path / "backup.zip"] if command == "backup" else [command]
    assert finish(start(run_out_of_room, data, arguments)) == 0
    assert outcomes(Api(open_shop(data))) == {}
