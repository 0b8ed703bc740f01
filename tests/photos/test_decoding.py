"""A file gives the pixels that a person would see, or a clear refusal; and a model is fed as its config says."""

import struct
import zlib
from io import BytesIO

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from shopseek.backends.models.vision import ImageEncoder, Preprocessing
from shopseek.errors import InvalidInput, TooLarge
from shopseek.photos.decoding import decode
from tests.models.tiny import image_model


def saved(image, format, **options):
    image.save(file := BytesIO(), format, **options)
    return file.getvalue()


def flag():
    """Red above blue."""
    image = Image.new("RGB", (64, 32), "red")
    image.paste("blue", (0, 16, 64, 32))
    return image


def alike(first, second):
    return first.size == second.size and np.abs(np.asarray(first, int) - np.asarray(second, int)).mean() < 10


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP"])
@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
def test_a_photo_taken_sideways_is_turned_upright(format, mode):
    (exif := Image.Exif())[0x0112] = 6
    sideways = flag().rotate(90, expand=True).convert("CMYK" if (format, mode) == ("JPEG", "RGBA") else mode)
    assert alike(decode(saved(sideways, format, exif=exif)), flag())


def test_transparency_is_white_and_deep_grey_is_grey():
    white = Image.new("RGB", (8, 8), "white")
    assert alike(decode(saved(Image.new("RGBA", (8, 8)), "PNG")), white)
    assert alike(decode(saved(Image.new("P", (8, 8)), "PNG", transparency=0)), white)
    assert alike(decode(saved(Image.new("I;16", (8, 8), 32_768), "PNG")), Image.new("RGB", (8, 8), "grey"))


@pytest.mark.parametrize("side", [8_000, 60_000])
def test_a_pixel_bomb_is_refused_from_its_header(side):
    content = saved(flag(), "PNG")
    header = b"IHDR" + struct.pack(">II", side, side) + content[24:29]
    with pytest.raises(TooLarge, match="pixels"):
        decode(content[:12] + header + struct.pack(">I", zlib.crc32(header)) + content[33:])


@pytest.mark.parametrize("content", [b"", b"<svg/>", saved(flag(), "TIFF")], ids=["empty", "svg", "tiff"])
def test_other_files_are_refused(content):
    with pytest.raises(InvalidInput, match="not a JPEG, PNG or WebP"):
        decode(content)


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP"])
@given(at=st.integers(0, 200), junk=st.binary(max_size=4), cut=st.booleans())
def test_a_damaged_file_is_read_or_refused(format, at, junk, cut):
    content = saved(flag(), format)
    try:
        assert decode(content[:at] + junk + (b"" if cut else content[at + len(junk) :])).mode == "RGB"
    except InvalidInput as error:
        assert error.field == "image"


@pytest.mark.parametrize(
    "config",
    [
        {"size": 16, "do_center_crop": True, "crop_size": 16},
        {"size": {"shortest_edge": 20}, "do_center_crop": True, "crop_size": {"height": 16, "width": 16}},
        {"size": {"shortest_edge": 16}, "crop_pct": 0.875},
    ],
    ids=["clip", "dinov2", "convnext"],
)
def test_a_centre_crop_leaves_out_the_sides(config):
    wide = Image.new("RGB", (300, 100), "blue")
    wide.paste("red", (80, 0, 220, 100))
    pixels = Preprocessing(**config, image_mean=[0.5, 0, 0], image_std=[0.25, 1, 1]).pixels(wide, 1)
    assert pixels.shape == (3, 16, 16)
    assert np.allclose(pixels.mean(axis=(1, 2)), [2, 0, 0], atol=0.01)


def test_tokens_do_as_well_as_a_vector(tmp_path):
    plain, tokens = image_model(tmp_path / "a"), image_model(tmp_path / "b", output="last_hidden_state")
    assert np.allclose(ImageEncoder(plain).embed(flag()), ImageEncoder(tokens).embed(flag()))
