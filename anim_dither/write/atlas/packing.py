"""Placing boxes on one page. It knows only their sizes."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple, TypeAlias

from anim_dither.options.settings import Settings

Pair: TypeAlias = tuple[int, int]

# The library's search can take many seconds for a few hundred boxes, and with so many, rows of
# similar height are about as dense.
_MOST_SEARCHED = 48
_GROWTH = 1.06  # From one trial page's side to the next.


def layout_of(settings: Settings) -> str:
    """A number of columns makes a grid of any layout that does not have rows of its own."""
    return "grid" if settings.columns and settings.layout != "rows" else settings.layout


class Arrangement(NamedTuple):
    """Each box's top left corner, and the page's width and height."""

    corners: list[Pair]
    size: Pair


class Packer(NamedTuple):
    """Keeps `padding` between boxes and along all four edges, on a page of at most `side`."""

    layout: str
    padding: int
    side: int
    power_of_two: bool
    columns: int | None = None

    def arrange(self, boxes: list[Pair], firsts: Collection[int] = ()) -> Arrangement | None:
        """A small page; None if the boxes do not fit on one. `firsts` each begin an animation."""
        # Each box brings its padding on the right and below; the page adds the left and top.
        padded = [(width + self.padding, height + self.padding) for width, height in boxes]
        if self.layout != "packed":
            padded = [_extent([(0, 0)] * len(padded), padded)] * len(padded)
        if self.layout == "rows" or self.columns:
            return self._in_table(padded, firsts if self.layout == "rows" else ())
        for width, height in self._trial_pages(padded):
            room = width - self.padding, height - self.padding
            if corners := self._place(padded, room):
                return self._on_page(corners, _extent(corners, padded))
        return None

    def _on_page(self, corners: list[Pair], used: Pair) -> Arrangement:
        return Arrangement(
            [(x + self.padding, y + self.padding) for x, y in corners],
            (self._rounded(used[0] + self.padding), self._rounded(used[1] + self.padding)),
        )

    def _in_table(self, boxes: list[Pair], row_starts: Collection[int]) -> Arrangement | None:
        """Equal boxes, row by row. A row also ends when it has `columns` of them."""
        corners, column, row = [], 0, 0
        for at, (width, height) in enumerate(boxes):
            if column and (at in row_starts or column == self.columns):
                column, row = 0, row + 1
            corners.append((column * width, row * height))
            column += 1
        right, bottom = _extent(corners, boxes)
        arranged = self._on_page(corners, (max(right, width * (self.columns or 0)), bottom))
        return arranged if max(arranged.size) <= self.side else None

    def _trial_pages(self, boxes: list[Pair]) -> Iterator[Pair]:
        """Ever larger pages, up to the largest that is allowed."""
        if self.layout != "row":
            least = _extent([(self.padding, self.padding)] * len(boxes), boxes)
            side = math.isqrt(_area(boxes))
            while self._rounded(side) <= self.side:
                side = self._rounded(side)
                width, height = (min(self._rounded(max(side, own)), self.side) for own in least)
                if self.power_of_two:
                    yield width, height // 2
                yield width, height
                side = math.ceil(side * _GROWTH)
        yield self.side, self.side

    def _place(self, boxes: list[Pair], room: Pair) -> list[Pair] | None:
        if _area(boxes) > room[0] * room[1]:
            return None
        if self.layout == "packed" and len(boxes) <= _MOST_SEARCHED:
            return _searched(boxes, room) or _in_rows(boxes, room)
        if self.layout == "row":
            room = room[0], min(room[1], boxes[0][1])
        return _in_rows(boxes, room)

    def _rounded(self, length: int) -> int:
        return 1 << (length - 1).bit_length() if self.power_of_two else length


def _searched(boxes: list[Pair], room: Pair) -> list[Pair] | None:
    try:
        import rpack
    except ImportError:  # It is not installed on Windows for ARM, where it has no wheel.
        return None
    try:
        return list(rpack.pack(boxes, *room))
    except rpack.PackingImpossibleError:
        return None


def _in_rows(boxes: list[Pair], room: Pair) -> list[Pair] | None:
    """Like words on a page, tallest first. Boxes of one height keep their order."""
    corners = [(0, 0)] * len(boxes)
    x = top = bottom = 0
    for at in sorted(range(len(boxes)), key=lambda at: -boxes[at][1]):
        width, height = boxes[at]
        if x + width > room[0]:
            x, top = 0, bottom
        corners[at] = x, top
        x, bottom = x + width, max(bottom, top + height)
        if x > room[0] or bottom > room[1]:
            return None
    return corners


def _area(boxes: list[Pair]) -> int:
    return sum(width * height for width, height in boxes)


def _extent(corners: list[Pair], boxes: list[Pair]) -> Pair:
    ends = [(x + w, y + h) for (x, y), (w, h) in zip(corners, boxes, strict=True)]
    return max(right for right, _ in ends), max(bottom for _, bottom in ends)
