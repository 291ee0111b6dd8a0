"""The input as a whole, before any range or crop: its size, its length, and pictures of it."""

import os
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import accumulate
from pathlib import Path
from typing import TypeAlias

from anim_dither.edit.passes import first_frame, size_of
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip, Pixels
from anim_dither.options.settings import READ_OPTIONS, Settings, names_in
from anim_dither.preview.channel import Watcher
from anim_dither.read import animation_names, read_clip
from anim_dither.read.aseprite.opener import is_aseprite, load_sprite
from anim_dither.read.aseprite.sprite import layer_path
from anim_dither.read.detect import has_own_reader, read_head
from anim_dither.read.paths import is_image
from anim_dither.read.streams import SealedFile
from anim_dither.read.video.probe import Video, probe
from anim_dither.read.video.timestamps import frame_times

Inputs: TypeAlias = Sequence[str] | Sequence[SealedFile]

_CONTENT = READ_OPTIONS - names_in("picture", "time")  # Which animation, cells or layers.
_THUMBNAILS, _THUMBNAIL_SIDE = 16, 160
_WORTH_SEEKING = 30  # Seconds. A shorter video is read once for all its thumbnails.


def content_of(settings: Settings, timed: bool) -> Settings:
    """The options that decide what the timeline holds."""
    kept = {name: getattr(settings, name) for name in _CONTENT}
    return Settings(**kept, fps=None if timed else settings.fps)


@dataclass(frozen=True)
class Survey:
    """`settings` read the whole. They resize only inputs that differ in size, which have to be.

    Attributes:
        rate: Frames a second, on average.
        video: The input, if it is one video that states its length.
        durations: Each frame's, if they are known without reading more.
    """

    inputs: Inputs
    name: str
    settings: Settings
    size: tuple[int, int]
    length: Fraction
    rate: Fraction
    timed: bool
    video: tuple[Path, Video] | None = None
    durations: Sequence[Fraction] = ()

    @cached_property
    def names(self) -> dict[str, list[str]]:
        """What the options that pick animations and layers may be."""
        animations: list[str] = []
        layers: list[str] = []
        for name in map(os.fspath, self.inputs):
            animations += animation_names(name, self.settings)
            if (path := Path(name)).is_file() and is_aseprite(read_head(path, name), path):
                layers += map(layer_path, load_sprite(path, name).layer_chains())
        animations, layers = (list(dict.fromkeys(names)) for names in (animations, layers))
        return {"animation": animations, "layer": layers, "hide_layer": layers}

    def edges(self, watcher: Watcher) -> list[Fraction]:
        """When each frame begins, and when the last one ends."""
        if not self.video:
            frames = watcher.track(self._read(_THUMBNAIL_SIDE), "reading")
            durations = self.durations or (frame.duration for frame in frames)
            return list(accumulate(durations, initial=Fraction(0)))
        edges = {Fraction(0), self.length}
        with closing(frame_times(self.video[0], self.name, self.video[1])) as times:
            for time in times:
                watcher.stage("listing the frames")
                edges.add(min(max(time, Fraction(0)), self.length))
        return sorted(edges)

    def picture(self, at: Fraction, side: int) -> Pixels:
        """What shows at this time, no larger than `side`."""
        return first_frame(self._read(side, start=at)).pixels

    def thumbnails(self, watcher: Watcher) -> Generator[tuple[Fraction, Pixels], None, None]:
        """Evenly spaced, each with its time."""
        times = [self.length * (2 * n + 1) / (2 * _THUMBNAILS) for n in range(_THUMBNAILS)]
        if self.video and self.length > _WORTH_SEEKING:
            for at in times[::4] + times[2::4] + times[1::2]:  # A rough strip first.
                watcher.stage("seeking")
                yield at, self.picture(at, _THUMBNAIL_SIDE)
            return
        now = Fraction(0)
        with closing(iter(watcher.track(self._read(_THUMBNAIL_SIDE), "reading"))) as frames:
            for frame in frames:
                now += frame.duration
                while times and times[0] < now:
                    yield times.pop(0), frame.pixels

    def _read(self, side: int, start: Fraction | None = None) -> Clip:
        settings = replace(self.settings, start=start)
        if max(self.size) > side:
            settings = replace(settings, width=side, height=side)
        return read_clip(self.inputs, settings, lambda _: None)


def open_whole(inputs: Inputs, given: Settings) -> tuple[Clip, Settings]:
    settings = content_of(given, timed=True)
    try:
        clip = read_clip(inputs, settings, lambda _: None)
    except AnimDitherError:
        if not (given.width and given.height):
            raise
        settings = replace(settings, width=given.width, height=given.height)
        clip = read_clip(inputs, settings, lambda _: None)
    if given.fps and not clip.timed:
        settings = replace(settings, fps=given.fps)
        clip = read_clip(inputs, settings, lambda _: None)
    return clip, settings


def survey(inputs: Inputs, given: Settings, watcher: Watcher) -> Survey:
    """Only an input that does not state its length is read to the end."""
    clip, settings = open_whole(inputs, given)
    count = clip.expected_frames
    found = partial(Survey, inputs, clip.name, settings, timed=clip.timed)
    is_sealed = isinstance(inputs[0], SealedFile)
    if count and clip.timed and (videos := _of_stated_length(clip.files, is_sealed)):
        length = sum(map(_length, videos), Fraction())
        if len(videos) == 1:
            return found(videos[0].size, length, videos[0].fps, video=(clip.files[0], videos[0]))
        return found(size_of(first_frame(clip).pixels), length, count / length)
    first = first_frame(clip)
    if count and not clip.timed:
        durations = [first.duration] * count
    else:
        durations = [frame.duration for frame in watcher.track(clip, "measuring the length")]
    length = sum(durations, Fraction())
    return found(size_of(first.pixels), length, len(durations) / length, durations=durations)


def _of_stated_length(files: Sequence[Path], is_sealed: bool) -> list[Video]:
    """All the files as videos, or none."""
    if not any(is_image(str(file)) or has_own_reader(file, str(file)) for file in files):
        with suppress(AnimDitherError):
            videos = [probe(file, str(file), is_sealed=is_sealed) for file in files]
            if all(map(_length, videos)):
                return videos
    return []


def _length(video: Video) -> Fraction:
    return video.length or video.rough_length or Fraction()
