"""Outputs that lie where a folder or a pattern among the inputs would find them."""

import os
from contextlib import suppress
from pathlib import Path

from PIL import Image

from anim_dither.errors import AnimDitherError
from anim_dither.job.authorship import is_signed, signed
from anim_dither.job.size.limit import Attempt
from anim_dither.job.targets import Target
from anim_dither.read import Source
from anim_dither.read.damage import decoding
from anim_dither.read.paths import expand, is_image, list_folder, would_list
from anim_dither.runtime.places import place
from anim_dither.write import SEQUENCE, cannot_write


class Overlap:
    """Keeps the next run from reading this one's outputs.

    An animation among stills is plainly no frame. Any other picture is signed, to be known by that.
    """

    def __init__(self, source: Source, targets: list[Target]) -> None:
        items = source if isinstance(source, list | tuple) else [source]
        self._names = [os.fsdecode(item) for item in items if isinstance(item, str | os.PathLike)]
        self._targets = targets

    def earlier(self) -> list[Path]:
        """The files among the inputs that an earlier run wrote as these outputs."""
        return [
            file
            for target in self._targets
            for file in _existing(target)
            if self._finders(file) and (is_signed(file) or self._stands_out(file, file))
        ]

    def sign(self, result: Attempt, max_size: int | None) -> None:
        """Sign those of its files that the same command would otherwise take for inputs."""
        for file, draft in result.staging.drafts():
            if self._is_named(file) and self._finders(file) and not self._stands_out(file, draft):
                try:
                    data = signed(draft.read_bytes())
                    size = result.bytes + len(data) - draft.stat().st_size
                    if size <= (max_size or size):
                        draft.write_bytes(data)
                        result.summary["bytes"] = size
                except OSError as error:
                    raise cannot_write(file, error) from None

    def _is_named(self, file: Path) -> bool:
        return any(target.names(file) for target in self._targets)

    def _finders(self, file: Path) -> list[str]:
        """The folders and patterns among the inputs that find a picture of this name."""
        return [name for name in self._names if is_image(file.name) and would_list(name, file)]

    def _stands_out(self, file: Path, content: Path) -> bool:
        """Whether this would be an animation among stills, wherever it is found."""
        return _is_animation(content) and all(map(self._has_stills, self._finders(file)))

    def _has_stills(self, name: str) -> bool:
        """A folder skips its animations if it has any still. A pattern takes all that it finds."""
        is_folder = os.path.isdir(name)  # noqa: PTH112
        outputs = {place(file) for target in self._targets for file in _existing(target)}
        try:
            found = (list_folder if is_folder else expand)(name, [], lambda _: None)
        except AnimDitherError:  # Reading will say so.
            return False
        others = [Path(file) for file in found if is_image(file) and place(file) not in outputs]
        stills = (not _is_animation(file) for file in others)
        return any(stills) if is_folder else bool(others) and all(stills)


def _is_animation(path: Path) -> bool:
    with suppress(AnimDitherError), decoding(str(path)), Image.open(path) as image:
        return image.format in ("GIF", "PNG", "WEBP") and getattr(image, "is_animated", False)
    return False


def _existing(target: Target) -> list[Path]:
    with suppress(OSError):
        if target.format is SEQUENCE:
            return sorted(filter(target.names, target.path.parent.iterdir()))
        if target.path.is_file():
            return [target.path]
    return []
