"""Autodesk Animator's FLI and FLC, in the subset that ffmpeg, Pillow and Aseprite all read."""

from anim_dither.write.flic.container import FLC, FLI

__all__ = ["FLC", "FLI"]
