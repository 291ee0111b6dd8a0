"""Opening the files, folders and patterns that a user names. Neighbouring stills are one clip."""

import itertools
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import IO, NamedTuple, TypeAlias

from anim_dither.edit.geometry import reframe
from anim_dither.edit.passes import Frames
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip
from anim_dither.options.settings import Settings
from anim_dither.read.damage import decoding
from anim_dither.read.detect import Timeline, open_file, read_head
from anim_dither.read.image.extras import embedded_video_start
from anim_dither.read.image.opener import Still
from anim_dither.read.paths import StreamCopy, expand, list_folder, natural_order
from anim_dither.read.stills import open_rows, open_stills
from anim_dither.read.streams import InputFile, SealedFile, as_file
from anim_dither.runtime.report import Notify

_Name: TypeAlias = str | SealedFile | IO[bytes]
_NUMBERING = "0123456789 _-.()"


def open_files(
    names: list[_Name],
    settings: Settings,
    notify: Notify,
    outputs: list[Path],
    timeline: Timeline,
) -> list[Clip]:
    """One clip for each animation, and one for each run of stills."""
    groups = _grouped(names, outputs, notify)
    if timeline is Timeline.JOINED and sum(len(group.names) for group in groups) > 1:
        timeline = Timeline.SHARED
    return [clip for group in groups for clip in _open_group(group, settings, notify, timeline)]


class _Group(NamedTuple):
    """A folder's files, a glob's, or files that were named one after another."""

    title: str | None
    names: list[_Name]
    is_folder: bool = False


def _grouped(names: Sequence[_Name], outputs: list[Path], notify: Notify) -> list[_Group]:
    groups: list[_Group] = []
    for name in names:
        if name == "":
            raise AnimDitherError("an input's name is empty; give a file or a folder")
        # os.path answers False where pathlib raises, as for a name that is too long.
        if isinstance(name, str) and name != "-" and os.path.isdir(name):  # noqa: PTH112
            groups.append(_Group(name, [*list_folder(name, outputs, notify)], is_folder=True))
        elif isinstance(name, str) and name != "-" and not os.path.lexists(name):
            matches = expand(name, outputs, notify)
            folders = [match for match in matches if Path(match).is_dir()]
            if files := [match for match in matches if match not in folders]:
                groups.append(_Group(name, [*files]))
            else:
                groups += _grouped(folders, outputs, notify)
        elif groups and groups[-1].title is None:
            groups[-1].names.append(name)
        else:
            groups.append(_Group(None, [name]))
    return groups


def _open_group(
    group: _Group, settings: Settings, notify: Notify, timeline: Timeline
) -> Iterator[Clip]:
    files = list(map(as_file, group.names))
    for file in files:
        if start := embedded_video_start(file.path, read_head(file.path, file.name)):
            if len(files) == 1 and not settings.grid:
                yield _motion_photo(file, start, settings, notify, timeline)
                return
            notify(
                f"{file.name}: only this motion photo's still is used; alone, it gives its video"
            )
    copies = {file.path: file.copy for file in files if file.copy}
    parts: list[Clip | Still] = []
    for file in files:
        parts += open_file(file, settings, notify, timeline)
    if group.is_folder and any(isinstance(part, Still) for part in parts):
        for part in parts:
            if isinstance(part, Clip):
                notify(f"{part.name}: an animation among stills is skipped; name it to use it")
        parts = [part for part in parts if isinstance(part, Still)]
    for _, run in itertools.groupby(parts, lambda part: isinstance(part, Still)):
        neighbours = list(run)
        clips = [part for part in neighbours if isinstance(part, Clip)]
        if stills := [part for part in neighbours if isinstance(part, Still)]:
            clips = _from_stills(group.title, stills, settings, notify)
        for clip in clips:
            titled = _titled(clip, files) if timeline is Timeline.APART else clip
            yield _keeping(copies, titled) if copies else titled


def _titled(clip: Clip, files: list[InputFile]) -> Clip:
    """An atlas calls an animation after its path, and a sealed file's path says nothing."""
    own = set(clip.files)
    names = [file.name for file in files if file.is_sealed and file.path in own]
    return replace(clip, title=shared_stem(names)) if names and not clip.title else clip


def shared_stem(names: Sequence[str]) -> str:
    """`walk` for `walk.gif`, and for `walk_1.png` with `walk_2.png`."""
    stems = {PurePath(name).stem for name in names}
    if len(stems) > 1:
        stems = {stem.rstrip(_NUMBERING) for stem in stems}
    return stems.pop() if len(stems) == 1 and all(stems) else "frames"


def _motion_photo(
    file: InputFile, start: int, settings: Settings, notify: Notify, timeline: Timeline
) -> Clip:
    notify(f"{file.name}: it is a motion photo, so its video is used and not its still")
    with decoding(file.name), file.path.open("rb") as photo:
        photo.seek(start)
        copy = StreamCopy(file.name, photo)
    (clip,) = open_file(file._replace(path=copy.path), settings, notify, timeline)
    assert isinstance(clip, Clip)
    return replace(_keeping({copy.path: copy}, clip), files=() if file.copy else (file.path,))


def _from_stills(
    title: str | None, stills: list[Still], settings: Settings, notify: Notify
) -> list[Clip]:
    if title is None:
        _mention_shell_order([still.name for still in stills], notify)
    if settings.split_rows:
        return [
            replace(clip, files=(still.path,), table=still.table)
            for still in stills
            for prefix in [f"{Path(still.name).stem}_" if len(stills) > 1 else ""]
            for clip in open_rows(still.name, prefix, still.decode(), settings, notify)
        ]
    if len(stills) == 1 and stills[0].timed and not (settings.grid or settings.fps):
        return [replace(reframe(stills[0].timed, settings, notify), timed=False)]
    return [open_stills(title or stills[0].name, stills, settings, notify)]


def _keeping(copies: dict[Path, StreamCopy], clip: Clip) -> Clip:
    """The clip, holding on to the temporary files that it reads."""

    def frames(_held: object = copies) -> Frames:
        yield from clip.frames()

    files = tuple(file for file in clip.files if file not in copies)
    only = clip.files[0] if len(clip.files) == 1 and not files else None
    return replace(clip, frames=frames, files=files, stream_copy=only)


def _mention_shell_order(names: list[str], notify: Notify) -> None:
    """A shell expands `*.png` to 1, 10, 2, which is rarely what its user had in mind."""
    if len(names) > 2 and names == sorted(names) and names != natural_order(names):
        notify(
            "the stills play in the order given, which is not their natural order; "
            "to sort them, give their folder or put the pattern in quotes"
        )
