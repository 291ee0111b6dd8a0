"""Placing boxes on one page. It knows only their sizes."""

import math
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import rpack

Pair: TypeAlias = tuple[int, int]

# The library's search can take many seconds for a few hundred boxes, and with so many, rows of
# similar height are about as dense.
_MOST_SEARCHED = 48
_GROWTH = 1.06  # From one trial page's side to the next.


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

    def arrange(self, boxes: list[Pair]) -> Arrangement | None:
        """A small, nearly square page; None if the boxes do not fit on one."""
        # Each box brings its padding on the right and below; the page adds the left and top.
        padded = [(width + self.padding, height + self.padding) for width, height in boxes]
        if self.layout != "packed":
            padded = [_extent([(0, 0)] * len(padded), padded)] * len(padded)
        for width, height in self._trial_pages(padded):
            room = width - self.padding, height - self.padding
            if corners := self._place(padded, room):
                used = _extent(corners, padded)
                return Arrangement(
                    [(x + self.padding, y + self.padding) for x, y in corners],
                    (self._rounded(used[0] + self.padding), self._rounded(used[1] + self.padding)),
                )
        return None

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
