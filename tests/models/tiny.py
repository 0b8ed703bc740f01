"""ONNX models small enough to build in a test, laid out as Hugging Face exports are."""

import json

import numpy as np
from onnx import TensorProto, helper, numpy_helper, save

WORDS = ["[UNK]", "[CLS]", "sofa", "couch", "lamp", "desk", "red"]


def _save(path, nodes, inputs, output, **weights):
    constants = [numpy_helper.from_array(value, name) for name, value in weights.items()]
    outputs = [helper.make_tensor_value_info(output, TensorProto.FLOAT, None)]
    graph = helper.make_graph(nodes, "tiny", inputs, outputs, constants)
    path.parent.mkdir(parents=True, exist_ok=True)
    save(helper.make_model(graph, ir_version=9, opset_imports=[helper.make_opsetid("", 17)]), path)


def text_model(folder, file="model.onnx", size=8):
    """Each word has an axis of its own, but that "couch" shares the one of "sofa"."""
    table = np.eye(len(WORDS), size, dtype=np.float32)
    table[WORDS.index("couch")], table[0], table[1] = table[WORDS.index("sofa")], 0, table[1] / 10
    inputs = [helper.make_tensor_value_info(n, TensorProto.INT64, ["b", "t"]) for n in ("input_ids", "attention_mask")]
    lookup = helper.make_node("Gather", ["table", "input_ids"], ["last_hidden_state"])
    _save(folder / file, [lookup], inputs, "last_hidden_state", table=table)
    first, text = {"SpecialToken": {"id": "[CLS]", "type_id": 0}}, {"Sequence": {"id": "A", "type_id": 0}}
    tokenizer = {
        "version": "1.0",
        "added_tokens": [],
        "normalizer": {"type": "Lowercase"},
        "pre_tokenizer": {"type": "Whitespace"},
        "post_processor": {
            "type": "TemplateProcessing",
            "single": [first, text],
            "pair": [first, text, {"Sequence": {"id": "B", "type_id": 1}}],
            "special_tokens": {"[CLS]": {"id": "[CLS]", "ids": [1], "tokens": ["[CLS]"]}},
        },
        "model": {"type": "WordLevel", "unk_token": "[UNK]", "vocab": {word: at for at, word in enumerate(WORDS)}},
    }
    (folder / "tokenizer.json").write_text(json.dumps(tokenizer))
    return folder


def image_model(folder, cells=2, output="image_embeds", **config):
    """The mean colour of each cell of a grid: as a vector, or for `last_hidden_state` as one token."""
    window = [16 // cells] * 2
    nodes = [
        helper.make_node("AveragePool", ["pixel_values"], ["pooled"], kernel_shape=window, strides=window),
        helper.make_node("Reshape", ["pooled", "shape"], [output]),
    ]
    shape = np.array([1, 1, -1] if output == "last_hidden_state" else [1, -1], np.int64)
    pixels = helper.make_tensor_value_info("pixel_values", TensorProto.FLOAT, [1, 3, 16, 16])
    _save(folder / "model.onnx", nodes, [pixels], output, shape=shape)
    (folder / "preprocessor_config.json").write_text(json.dumps({"size": {"height": 16, "width": 16}, **config}))
    return folder
