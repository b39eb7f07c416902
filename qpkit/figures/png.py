"""Pixels as PNG files: quick ones for a slider, and small ones, still or moving, for a stored notebook."""

import io
import struct
import zlib
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

_LINE_HEIGHT, _MARGIN = 20, 14
_CLEAR = 255  # the palette entry that is kept for transparency


def quick_png(pixels: Any) -> bytes:
    """Each row is stored as its difference from the one above, which is mostly runs of zeros."""
    height, width, _ = pixels.shape
    flat = pixels.reshape(height, -1)
    rows = np.empty((height, 1 + flat.shape[1]), np.uint8)
    rows[:, 0], rows[0, 1:] = 2, flat[0]  # 2 is PNG's name for this filter
    np.subtract(flat[1:], flat[:-1], out=rows[1:, 1:])
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
    chunks = b"IHDR" + header, b"IDAT" + packer.compress(rows.data) + packer.flush(), b"IEND"
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def _wrap(text: str, font: Any, width: int) -> list[str]:
    lines = []
    for paragraph in text.splitlines():
        lines.append("")
        for word in paragraph.split(" "):
            if lines[-1] and font.getlength(lines[-1] + word) > width:
                lines.append("")
            lines[-1] += word + " "
    return lines


def with_captions(frames: Sequence[tuple[Any, str]]) -> list[Image.Image]:
    """Each frame with its words under it, all of one size."""
    font = ImageFont.truetype(findfont("DejaVu Sans"), 14, layout_engine=ImageFont.Layout.BASIC)
    height, width, _ = frames[0][0].shape
    captions = [_wrap(words, font, width - 2 * _MARGIN) for _, words in frames]
    images = []
    for (pixels, _), lines in zip(frames, captions, strict=True):
        image = Image.new("RGB", (width, height + _LINE_HEIGHT * max(map(len, captions)) + _MARGIN), "white")
        image.paste(Image.fromarray(pixels))
        draw = ImageDraw.Draw(image)
        for row, line in enumerate(lines):
            draw.text((_MARGIN, height + 6 + _LINE_HEIGHT * row), line, "#333333", font)
        images.append(image)
    return images


def small_file(images: Sequence[Image.Image], kind: str = "PNG") -> bytes:
    """One palette serves all frames. A viewer that cannot play a PNG shows its last frame."""
    samples = np.vstack(
        [np.asarray(images[k].convert("RGB")) for k in {0, len(images) // 2, len(images) - 1}]
    )
    palette = Image.fromarray(samples).quantize(255, Image.Quantize.FASTOCTREE)
    # The quantiser averages, and Pillow matches colours coarsely, so near-white is made white.
    colours = np.reshape(palette.getpalette() or [], (-1, 3))
    palette.putpalette(np.where(colours.min(axis=1, keepdims=True) > 246, 255, colours).ravel().tolist())
    frames = [image.convert("RGB").quantize(palette=palette, dither=Image.Dither.NONE) for image in images]
    for frame in frames:
        frame.putpalette(((palette.getpalette() or []) + [255, 0, 255] * 256)[:768])  # Pillow crops by colour
    stream = io.BytesIO()
    pauses = [max(150, min(700, 7000 // len(frames)))] * (len(frames) - 1) + [2500]
    if len(frames) == 1:
        frames[0].save(stream, kind)
    elif kind == "PNG":
        changes = [frames[0], *(_changes(before, after) for before, after in pairwise(frames))]
        playing = {"duration": pauses, "transparency": _CLEAR, "blend": 1, "default_image": True}
        frames[-1].save(stream, kind, save_all=True, append_images=changes, **playing)
    else:
        frames[0].save(stream, kind, save_all=True, append_images=frames[1:], duration=pauses, loop=0)
    return stream.getvalue()


def _changes(before: Image.Image, after: Image.Image) -> Image.Image:
    """The later frame, clear wherever the earlier one may show through."""
    changes = after.copy()
    changes.paste(_CLEAR, mask=Image.fromarray(np.asarray(before) == np.asarray(after)))
    return changes
