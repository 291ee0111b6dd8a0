"""`--scale`: any writer, fed with each pixel as a square block."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from anim_dither.model.clip import Rect
from anim_dither.model.delta import Delta, Patch
from anim_dither.write.writer import Writer, Written

Scalar = TypeVar("Scalar", bound=np.generic)


class Enlarging:
    """The writer gets no freedom, since straying would break the blocks up."""

    def __init__(self, writer: Writer, scale: int) -> None:
        self._writer = writer
        self._scale = scale

    def write(self, delta: Delta) -> Patch | None:
        scale = self._scale
        patch = self._writer.write(
            Delta(
                picture=self._enlarged(delta.picture),
                changed=self._enlarged(delta.changed),
                rect=Rect(*(value * scale for value in delta.rect)),
                duration=delta.duration,
                source_frames=delta.source_frames,
                vanishing=Rect(*(value * scale for value in delta.vanishing)),
                palette=delta.palette,
                canvas=None if delta.canvas is None else self._enlarged(delta.canvas),
            )
        )
        if patch is None:
            return None
        # Each block is told by its top left pixel.
        left, top = patch.rect.left, patch.rect.top
        indices = patch.indices[-top % scale :: scale, -left % scale :: scale]
        rect = Rect(-(-left // scale), -(-top // scale), indices.shape[1], indices.shape[0])
        return replace(patch, rect=rect, indices=indices)

    def finish(self) -> Written:
        return self._writer.finish()

    def _enlarged(self, picture: NDArray[Scalar]) -> NDArray[Scalar]:
        return picture.repeat(self._scale, axis=1).repeat(self._scale, axis=0)
