"""The palettes that `--palette` knows by name."""

from itertools import product

from anim_dither.palette.files.entries import Entries


def _from_hex(colors: str) -> Entries:
    return [bytes.fromhex(color) for color in colors.split()]


def _grays(count: int) -> Entries:
    return [(255 * step // (count - 1),) * 3 for step in range(count)]


def _ega_color(number: int) -> list[int]:
    """The six bits are rgbRGB: a capital gives two thirds of full strength, a small one a third."""
    return [170 * (number >> bit & 1) + 85 * (number >> bit + 3 & 1) for bit in (2, 1, 0)]


BUILT_IN: dict[str, Entries] = {
    "bw": _grays(2),
    "gray4": _grays(4),
    "gray16": _grays(16),
    "gameboy": _from_hex("0f380f 306230 8bac0f 9bbc0f"),
    "cga": _from_hex(
        "000000 0000aa 00aa00 00aaaa aa0000 aa00aa aa5500 aaaaaa "
        "555555 5555ff 55ff55 55ffff ff5555 ff55ff ffff55 ffffff"
    ),
    "ega": [_ega_color(number) for number in range(64)],
    "pico8": _from_hex(
        "000000 1d2b53 7e2553 008751 ab5236 5f574f c2c3c7 fff1e8 "
        "ff004d ffa300 ffec27 00e436 29adff 83769c ff77a8 ffccaa"
    ),
    "websafe": list(product(range(0, 256, 51), repeat=3)),
}
