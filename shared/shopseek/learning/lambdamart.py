"""Fits LambdaMART with LightGBM, boosting from the ranking formula's scores, and exports the trees as a `Forest`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import NotConfigured
from ..ranking.forest import LEAF_THRESHOLD, Forest
from .evaluation import dcg
from .examples import Example, PrecedentsByProduct

_LOG_ODDS_PER_POINT = 5.0  # log-odds that one product beats another, per point of difference in formula score
_TREES, _DEPTH, _GRADES = 80, 5, 60
_PARAMETERS = {
    "objective": "lambdarank",
    "lambdarank_truncation_level": 20,
    "learning_rate": 0.08,
    "max_depth": _DEPTH,
    "num_leaves": 12,
    "feature_fraction": 0.7,
    "lambda_l2": 5,
    "max_bin": 63,
    "deterministic": True,
    "force_row_wise": True,
    "seed": 0,
    "verbose": -1,
}


def fit(examples: Sequence[Example], precedents: PrecedentsByProduct) -> Forest:
    try:
        import lightgbm
    except OSError as error:
        raise NotConfigured(f"training needs OpenMP (libgomp1 on Debian, libomp on macOS): {error}") from error

    examples = [example for example in examples if example.gains.any()]
    gains, sizes = np.concatenate([e.gains for e in examples]), [len(e.gains) for e in examples]
    # LightGBM normalises each list by its ideal DCG, which would cancel the position-bias weights. This undoes it.
    weights = np.array([dcg(sorted(e.gains, reverse=True)) / e.ideal for e in examples])
    data = lightgbm.Dataset(
        np.concatenate([example.features(precedents).astype(np.float32) for example in examples]),
        label=np.ceil(gains * (_GRADES / gains.max()) - 1e-9),
        group=sizes,
        weight=np.repeat(weights / weights.mean(), sizes),
        init_score=_LOG_ODDS_PER_POINT * np.concatenate([example.formula for example in examples]),
    )
    min_leaf_size = int(np.clip(len(gains) // 100, 10, 200))
    parameters = {**_PARAMETERS, "label_gain": list(range(_GRADES + 1)), "min_data_in_leaf": min_leaf_size}
    return forest_of(lightgbm.train(parameters, data, _TREES).dump_model(), 1 / _LOG_ODDS_PER_POINT)


def forest_of(dump: dict[str, Any], scale: float) -> Forest:
    nodes = [tree["tree_structure"] for tree in dump["tree_info"]]
    roots, left = list(range(len(nodes))), list[int]()
    for at, node in enumerate(nodes):  # breadth first: `nodes` grows in the loop, and siblings are adjacent
        left.append(len(nodes) if "left_child" in node else at)
        nodes += [node[side] for side in ("left_child", "right_child") if side in node]
    return Forest(
        roots=roots,
        depth=_DEPTH,
        column=[node.get("split_feature", 0) for node in nodes],
        threshold=[_rounded_down(node.get("threshold", LEAF_THRESHOLD)) for node in nodes],
        left=left,
        value=[scale * node.get("leaf_value", node.get("internal_value")) for node in nodes],
    )


def _rounded_down(threshold: float) -> float:
    """Features are float32, and must fall on the same side of a float32 threshold as of LightGBM's double."""
    nearest = np.float32(min(threshold, LEAF_THRESHOLD))
    return float(nearest if float(nearest) <= threshold else np.nextafter(nearest, np.float32(-np.inf)))
