"""What the page works on: the inputs, and all that is known or kept of them."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from anim_dither.edit.passes import Size, first_frame, size_of
from anim_dither.errors import AnimDitherError
from anim_dither.options.settings import Settings
from anim_dither.preview.channel import Channel, Watcher
from anim_dither.preview.form import OF_ONE_INPUT, Choice, Form, Values
from anim_dither.preview.rendering import Renderer
from anim_dither.preview.survey import Inputs, Survey, content_of, open_whole, survey
from anim_dither.read import read_clip
from anim_dither.read.streams import SealedFile, as_file

_LARGEST_SCALED_SIDE = 2048  # A scale that goes beyond this was meant for a smaller picture.


class Subject:
    """Raises if the inputs do not open. Its temporary files lie in `folder`."""

    def __init__(
        self,
        form: Form,
        inputs: Inputs,
        folder: Path,
        tell: Callable[[Iterable[str], Choice, Channel], None],
    ) -> None:
        self.form, self.inputs, self.key = form, inputs, secrets.token_hex(8)
        clip, _ = open_whole(inputs, form.first.settings)
        self.is_timed = clip.timed
        self._files = {*map(os.fspath, (*inputs, *clip.files)), str(form.first.settings.palette)}
        self._version = self._version_on_disk()
        self._new_renderer = partial(Renderer, inputs, folder, tell)
        self.renderer = self._new_renderer()
        self._survey: Survey | None = None

    def surveyed(self, settings: Settings, channel: Channel) -> Survey:
        """Use it from one thread at a time."""
        if (version := self._version_on_disk()) != self._version:  # It was edited meanwhile.
            self._version, self._survey, self.renderer = version, None, self._new_renderer()
        found = self._survey
        timed = found is None or found.timed
        if not found or content_of(found.settings, timed) != content_of(settings, timed):
            watcher = Watcher(channel, shows_progress=True)
            found = self._survey = survey(self.inputs, settings, watcher)
        channel.send(
            "survey",
            width=found.size[0],
            height=found.size[1],
            length=float(found.length),
            rate=float(found.rate),
            content=repr((version, found.settings)),
            canCrop=not found.settings.width,
            isTimed=found.timed,
            isVideo=found.video is not None,
            names=found.names,
        )
        return found

    def is_named_in(self, message: str) -> bool:
        """Whether a message is about one of the inputs' files."""
        uploads = (file.name for file in self.inputs if isinstance(file, SealedFile))
        names = {*self._files, *uploads} - {str(self.form.first.settings.palette)}
        return message.startswith(tuple(names))

    def _version_on_disk(self) -> int:
        stats = (Path(name).stat() for name in self._files if os.path.exists(name))  # noqa: PTH110
        return hash(tuple((stat.st_mtime_ns, stat.st_size) for stat in stats))


def rereadable(name: str, folder: Path) -> str:
    """A pipe can be read only once, so its bytes go into a file in this new folder."""
    if not (name == "-" or (os.path.exists(name) and Path(name).is_fifo())):  # noqa: PTH110
        return name
    file = as_file(name)
    folder.mkdir()
    return str(shutil.move(file.path, folder / Path(file.name).name))


def carried_over(values: Values, before: Subject | None, files: Sequence[SealedFile]) -> Values:
    """The options that still make sense for these files."""
    kept = dict(values)
    clip = read_clip(files[0], Settings(), lambda _: None)
    size = size_of(first_frame(clip).pixels)
    if before:
        stale = {*OF_ONE_INPUT, *_too_large(files[0], size, values)}
        if clip.timed != before.is_timed:  # It resamples an animation, but is the pace of stills.
            stale.add("fps")
        kept = {name: value for name, value in values.items() if name not in stale}
    sides = _sides(kept)
    if len(files) > 1 and len(sides) < 2 and not _join(files):
        kept |= zip(("width", "height"), map(str, _resized(files[0], sides)), strict=True)
    return kept


def _too_large(file: SealedFile, size: Size, values: Values) -> list[str]:
    sides = _sides(values)
    with suppress(AnimDitherError):
        resized = _resized(file, sides)
        stale = [*sides] if resized[0] > size[0] and resized[1] > size[1] else []
        scale = Settings.from_flags({"scale": values.get("scale")}).scale
        longest = max(size if stale else resized)
        return [*stale, "scale"] if longest * scale > _LARGEST_SCALED_SIDE else stale
    return [*sides, "scale"]


def _sides(values: Values) -> Values:
    return {name: values[name] for name in ("width", "height") if name in values}


def _resized(file: SealedFile, sides: Values) -> Size:
    clip = read_clip(file, Settings.from_flags(sides), lambda _: None)
    return size_of(first_frame(clip).pixels)


def _join(files: Sequence[SealedFile]) -> bool:
    """Files of different sizes do so only with both a width and a height."""
    with suppress(AnimDitherError):
        read_clip(files, Settings(), lambda _: None)
        return True
    return False
