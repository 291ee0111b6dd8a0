"""The delta stage: which pixels to repaint, and the check that still ones stay still."""

from anim_dither.delta.encoder import DeltaEncoder
from anim_dither.delta.erasing import survey_holes
from anim_dither.delta.loop import seam_between
from anim_dither.delta.preparation import Preparer
from anim_dither.delta.rules import Rules
from anim_dither.delta.screen import Screen
from anim_dither.delta.stability import Stability

__all__ = [
    "DeltaEncoder",
    "Preparer",
    "Rules",
    "Screen",
    "Stability",
    "seam_between",
    "survey_holes",
]
