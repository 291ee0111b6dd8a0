"""GIF89a: each frame is a rectangle, whose unchanged pixels may be transparent."""

from anim_dither.write.gif.writer import GIF, GifWriter

__all__ = ["GIF", "GifWriter"]
