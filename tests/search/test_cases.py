"""One case for each way that shoppers report search going wrong, in three fictional catalogs, on both indexes.

The cases are model-labelled. The first `n` results must all be among `top`.
"""

import pytest

from tests.support.shops import Api, lines, names, open_shop


def fault(case, reply):
    found, n = names(reply), case.get("n", 1)
    holds = (
        ("top" not in case or (len(found) >= n and set(found[:n]) <= set(case["top"])))
        and set(case.get("includes", [])) <= set(found)
        and not set(case.get("excludes", [])) & set(found)
        and reply["total"] == case.get("total", reply["total"])
    )
    return None if holds else f"{case['kind']}: {case['query']!r} found {found[:4]} of {reply['total']}"


@pytest.mark.parametrize("catalog", ["", "other_", "kinds_"])
def test_cases(tmp_path, backends, catalog):
    api = Api(open_shop(tmp_path, lines(f"{catalog}products.jsonl"), **backends))
    replies = [
        (case, api.search(case["query"], limit=50, track=False, **case.get("request", {})))
        for case in lines(f"{catalog}cases.jsonl")
    ]
    assert "\n".join(filter(None, (fault(case, reply) for case, reply in replies))) == ""
    assert not [reply["degraded"] for _, reply in replies if reply["degraded"]]
