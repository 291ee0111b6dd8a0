"""The delta stage: which pixels to repaint, and the check that still ones stay still."""

from anim_dither.delta.encoder import DeltaEncoder
from anim_dither.delta.screen import Screen
from anim_dither.delta.stability import Stability

__all__ = ["DeltaEncoder", "Screen", "Stability"]
