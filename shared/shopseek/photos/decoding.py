"""Decodes an image file to RGB, with EXIF rotation applied and transparency flattened onto white."""

from collections.abc import Sequence
from contextlib import suppress
from io import BytesIO

from PIL import Image, ImageOps, UnidentifiedImageError

from .. import limits
from ..errors import InvalidInput, TooLarge

UPLOADS = ("JPEG", "PNG", "WebP")
CATALOG_PICTURES = (*UPLOADS, "GIF", "AVIF")
_LONGEST_SIDE = 1_024  # larger than any encoder's input


def decode(content: bytes, formats: Sequence[str] = UPLOADS) -> Image.Image:
    """The size is read from the header, so a decompression bomb is refused before it is decoded."""
    too_many = TooLarge(f"has more than {limits.IMAGE_PIXELS:,} pixels", "image")
    try:
        image = Image.open(BytesIO(content), formats=[name.upper() for name in formats])
        if image.width * image.height > limits.IMAGE_PIXELS:
            raise too_many
        image.draft(None, (_LONGEST_SIDE, _LONGEST_SIDE))
        image.load()
        return _upright(_on_white(_subsampled(image)))
    except Image.DecompressionBombError:
        raise too_many from None
    except UnidentifiedImageError:
        raise InvalidInput(f"is not a {', '.join(formats[:-1])} or {formats[-1]} image", "image") from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise InvalidInput("is damaged or cut short", "image") from None


def _subsampled(image: Image.Image) -> Image.Image:
    """Shrink a huge image by dropping pixels. Converting or smoothing it would each copy up to 200 MB."""
    if (scale := 3 * _LONGEST_SIDE / max(image.size)) >= 1:
        return image
    size = max(round(scale * image.width), 1), max(round(scale * image.height), 1)
    return image.resize(size, Image.Resampling.NEAREST)


def _on_white(image: Image.Image) -> Image.Image:
    """Flatten onto white, as a shop's page does: the colour stored under a transparent pixel is arbitrary."""
    if image.mode.startswith("I"):  # 16-bit greyscale, which a plain conversion clips to white
        image = image.convert("I").point(lambda value: value / 256).convert("L")
    image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    if image.mode == "RGB":
        return image
    flat = Image.new("RGB", image.size, "white")
    flat.paste(image, mask=image)
    flat.info = image.info
    return flat


def _upright(image: Image.Image) -> Image.Image:
    with suppress(Exception):  # cameras often write broken EXIF data for a good picture
        ImageOps.exif_transpose(image, in_place=True)
    return image
