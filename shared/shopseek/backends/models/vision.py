"""Any ONNX image encoder, with input prepared as its `preprocessor_config.json` says.

An image's vector is the mean over four views: the whole image and a centre crop, each also mirrored. A product fills
a catalog image but may be smaller or face the other way in a shopper's photo; the mean is more robust to that.
"""

import threading
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np
from PIL import Image
from pydantic import BaseModel, PositiveInt, ValidationError

from ...errors import InvalidInput, NotConfigured, Unavailable
from ...model.vectors import Vectors
from .folders import fingerprint, first_file, open_session, output_named, read_config

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

_MODEL_FILES = ("vision_model.onnx", "onnx/vision_model.onnx", "model.onnx", "onnx/model.onnx")
_ZOOMS = (1.0, 0.7)


class _Size(BaseModel):
    width: PositiveInt
    height: PositiveInt


class _Edge(BaseModel):
    shortest_edge: PositiveInt


class Preprocessing(BaseModel):
    size: _Size | _Edge | PositiveInt
    resample: Image.Resampling = Image.Resampling.BICUBIC
    do_center_crop: bool = False
    crop_size: _Size | PositiveInt | None = None
    crop_pct: float | None = None
    do_rescale: bool = True
    rescale_factor: float = 1 / 255
    do_normalize: bool = True
    image_mean: tuple[float, float, float] | float = 0.5
    image_std: tuple[float, float, float] | float = 0.5

    @classmethod
    def of(cls, folder: Path) -> Self:
        try:
            return cls.model_validate(read_config(first_file(folder, ["preprocessor_config.json"])))
        except ValidationError as error:
            raise NotConfigured(f"preprocessor_config.json: {InvalidInput.first_of(error.errors())}") from None

    def pixels(self, image: Image.Image, zoom: float) -> Vectors:
        """Channels first. Resizing and cropping are one step, so a long thin picture is never upscaled whole."""
        size, crop = self.size, self.crop_size if self.do_center_crop else None
        if isinstance(size, _Size):
            resized, wanted = (float(size.width), float(size.height)), (size.width, size.height)
        else:
            edge = size.shortest_edge if isinstance(size, _Edge) else size
            scale = edge / (self.crop_pct or 1) / min(image.size)
            resized, wanted = (image.width * scale, image.height * scale), (edge, edge)
        if crop:
            wanted = (crop.width, crop.height) if isinstance(crop, _Size) else (crop, crop)
        left, top = (image.size[i] * (1 - zoom * min(wanted[i] / resized[i], 1)) / 2 for i in (0, 1))
        view = image.resize(wanted, self.resample, (left, top, image.width - left, image.height - top))
        values = np.asarray(view, np.float32) * (self.rescale_factor if self.do_rescale else 1)
        if self.do_normalize:
            values = (values - np.array(self.image_mean)) / np.array(self.image_std)
        return np.asarray(values.transpose(2, 0, 1), np.float32)


class ImageEncoder:
    def __init__(self, folder: Path) -> None:
        self._file, self._preprocessing = first_file(folder, _MODEL_FILES), Preprocessing.of(folder)
        self._opening = threading.Lock()

    @cached_property
    def name(self) -> str:
        """Identifies the vector space: it changes whenever the vectors would."""
        return fingerprint([self._file], (self._preprocessing.model_dump_json(), _ZOOMS))

    def embed(self, image: Image.Image) -> Vectors:
        """`image` must be RGB."""
        views = np.array([self._preprocessing.pixels(image, zoom) for zoom in _ZOOMS])
        vectors = np.array([self._run(view) for view in (*views, *views[..., ::-1])])
        mean: Vectors = (vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(min=1e-9)).mean(axis=0)
        return mean

    def _run(self, view: Vectors) -> Vectors:
        """One view at a time, since some exports fix the batch size."""
        with self._opening:  # or each thread of an import would load a copy
            session = self._session
        (needed,) = session.get_inputs()
        batch = view[None].astype(np.float16 if "float16" in needed.type else np.float32)
        output = output_named(session, ["image_embeds", "pooler_output", "last_hidden_state"])
        try:
            features = np.asarray(session.run([output], {needed.name: batch})[0][0], np.float32)
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise Unavailable(f"the image model failed: {error!r}") from error
        # Pool by shape: a vector as it is, a transformer's first (CLS) token, or a feature map's mean.
        return np.asarray(features[0] if features.ndim == 2 else features.reshape(len(features), -1).mean(axis=1))

    @cached_property
    def _session(self) -> "InferenceSession":
        session = open_session(self._file)
        if len(session.get_inputs()) != 1:
            raise NotConfigured(f"{self._file.name} takes more than pixels: export the model's vision half alone")
        return session
