"""Bars on a pair of axes, drawn with Pillow: all that a piano roll needs."""

import io
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from PIL import Image, ImageDraw, ImageFont

from mimt.export.text import printable

TEXT_PIXELS, TITLE_PIXELS = 15, 20
# Pillow's own font has few letters, so the system's come first.
_FONTS = ("DejaVuSans.ttf", "Arial Unicode.ttf", "arial.ttf", "LiberationSans-Regular.ttf")
_INK, _FAINT, _GREY = "#222222", "#ebebeb", "#b3b3b3"
_TICK_PIXELS, _GAP_PIXELS, _PIXELS_PER_NUMBER = 4, 8, 90


@cache
def _font(pixels: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    for name in _FONTS:
        with suppress(OSError):
            return ImageFont.truetype(name, pixels)
    return ImageFont.load_default(pixels)


class Canvas:
    def __init__(self, width: int, height: int) -> None:
        self._image = Image.new("RGB", (width, height), "white")
        self.draw = ImageDraw.Draw(self._image, "RGBA")

    def text(self, x: float, y: float, text: str, anchor: str, pixels: int = TEXT_PIXELS) -> None:
        """`anchor` is Pillow's: left, middle or right, then ascender, middle or descender."""
        self.draw.text((x, y), printable(text), _INK, _font(pixels), anchor)

    def legend(self, x: float, y: float, entries: Iterable[tuple[str, str]]) -> None:
        """Draw each label after a patch of its colour, in one row."""
        half = TEXT_PIXELS / 2
        for label, colour in entries:
            self.draw.rectangle((x, y - half, x + 2 * half, y + half), colour)
            self.text(x + 2 * half + _GAP_PIXELS, y, label, "lm")
            x += 2 * half + 4 * _GAP_PIXELS + _font(TEXT_PIXELS).getlength(printable(label))

    def png(self) -> bytes:
        file = io.BytesIO()
        self._image.save(file, "PNG")
        return file.getvalue()


@dataclass(frozen=True)
class Axes:
    """`box` is left, top, right and bottom in pixels; `xs` and `ys` are the values at its edges."""

    canvas: Canvas
    box: tuple[int, int, int, int]
    xs: tuple[float, float]
    ys: tuple[float, float]

    def _x(self, value: float) -> float:
        left, _, right, _ = self.box
        share = (value - self.xs[0]) / (self.xs[1] - self.xs[0])
        return left + (right - left) * min(max(share, 0), 1)

    def _y(self, value: float) -> float:
        _, top, _, bottom = self.box
        return bottom - (bottom - top) * (value - self.ys[0]) / (self.ys[1] - self.ys[0])

    def frame(self, y_labels: Mapping[int, str]) -> None:
        """Draw the box, round numbers below it, and a faint line at each of the labels."""
        left, _, right, bottom = self.box
        for value, label in y_labels.items():
            self.canvas.draw.line((left, self._y(value), right, self._y(value)), _FAINT)
            self.canvas.text(left - _GAP_PIXELS, self._y(value), label, "rm")
        self.canvas.draw.rectangle(self.box, outline=_INK)
        least = (self.xs[1] - self.xs[0]) * _PIXELS_PER_NUMBER / (right - left)
        power = 10.0 ** math.floor(math.log10(least))
        step = next(power * size for size in (1, 2, 5, 10) if power * size >= least)
        for count in range(math.ceil(self.xs[0] / step), math.floor(self.xs[1] / step) + 1):
            x = self._x(count * step)
            self.canvas.draw.line((x, bottom, x, bottom + _TICK_PIXELS), _INK)
            self.canvas.text(x, bottom + _GAP_PIXELS, f"{count * step:g}", "ma")

    def upright(self, value: float, label: str = "") -> None:
        """Draw a line from top to bottom, with its label above."""
        _, top, _, bottom = self.box
        self.canvas.draw.line((self._x(value), top + 1, self._x(value), bottom - 1), _GREY)
        if label:
            self.canvas.text(self._x(value), top - _TICK_PIXELS, label, "md")

    def bar(self, start: float, end: float, y: float, height: float, colour: str) -> None:
        """Even the shortest is seen, and a pixel's gap parts it from the next."""
        if start < self.xs[1] and end >= self.xs[0]:
            left, top = self._x(start), self._y(y + height / 2)
            right, bottom = max(self._x(end) - 2, left + 1), self._y(y - height / 2) - 1
            self.canvas.draw.rectangle((left, top, right, max(bottom, top)), colour)
