"""Reading a sprite file's little-endian fields, never past the end of their frame or chunk."""

import struct

from anim_dither.read.aseprite.sprite import DamageError


class Fields:
    def __init__(self, data: memoryview) -> None:
        self.rest = data

    def take(self, length: int) -> memoryview:
        if not 0 <= length <= len(self.rest):
            raise DamageError("it ends too early")
        taken, self.rest = self.rest[:length], self.rest[length:]
        return taken

    def numbers(self, layout: str) -> tuple[int, ...]:
        """The next fields, by their `struct` layout."""
        return struct.unpack("<" + layout, self.take(struct.calcsize("<" + layout)))

    def number(self, layout: str) -> int:
        return self.numbers(layout)[0]

    def text(self) -> str:
        return str(self.take(self.number("H")), "utf-8", "replace")

    def block(self) -> "Fields":
        """A frame or a chunk: it starts with its length, which counts those four bytes too."""
        return Fields(self.take(self.number("I") - 4))
