"""Which files a job may replace: those that the user named, and those that we wrote for them."""

import os
from contextlib import suppress
from pathlib import Path

from anim_dither.errors import AnimDitherError
from anim_dither.job.targets import Target
from anim_dither.model.clip import Clip
from anim_dither.options.settings import Settings
from anim_dither.read import Source
from anim_dither.read.paths import IMAGE_SUFFIXES
from anim_dither.runtime.report import Notify
from anim_dither.write import SEQUENCE, Staging, StreamPath, is_marked
from anim_dither.write.atlas import owned_files


class Guard:
    """Looks at what lies in the outputs' places before a job begins.

    Attributes:
        earlier: The files that an earlier run wrote as these outputs.
    """

    def __init__(self, targets: list[Target], clobber: bool) -> None:
        self._targets = [target for target in targets if not isinstance(target.path, StreamPath)]
        self._clobber = clobber
        atlases = [target.path for target in self._targets if target.is_atlas]
        self._pages = [file for path in atlases for file in owned_files(path)]
        self._named = [file for target in self._targets for file in _existing(target)]
        self.earlier = self._pages + list(filter(is_marked, self._named))

    def inputs(self, source: Source, clips: list[Clip], settings: Settings) -> tuple[Path, ...]:
        """The files that no output may replace."""
        files = [file for clip in clips for file in clip.files]
        if isinstance(settings.palette, str):
            files.append(Path(settings.palette))
        # An animation in a folder of stills is not read, but is still the user's.
        folders = {os.path.realpath(name) for name in names_in(source)}
        files += [
            file
            for file in set(self._named) - set(self.earlier)
            if file.suffix.lower() in IMAGE_SUFFIXES and os.path.realpath(file.parent) in folders
        ]
        return tuple(dict.fromkeys(files))

    def check(self, file: Path) -> None:
        """Raise unless this file, which exists, may be replaced."""
        if not self._clobber:
            raise AnimDitherError(
                f"{file}: it is there already, and --no-clobber keeps it; choose another name"
            )
        if not (any(target.names(file) for target in self._targets) or file in self._pages):
            raise AnimDitherError(
                f"{file}: the atlas needs this name, and the file there is not one of its pages; "
                "move it away, or give the atlas another name"
            )

    def obsolete(self, staging: Staging, inputs: tuple[Path, ...], notify: Notify) -> list[Path]:
        """The untouched pages of an earlier atlas that the new one, now in `staging`, has not."""
        read = set(map(os.path.realpath, inputs)) if self._pages else set()
        spare = [file for file in self._pages if file not in staging]
        untouched = [f for f in spare if is_marked(f) and os.path.realpath(f) not in read]
        if untouched:
            notify(f"{_listed(untouched)}: removed, since the atlas has fewer pages now")
        if kept := [file for file in spare if file not in untouched]:
            notify(f"{_listed(kept)}: left over from an earlier atlas, and no part of this one")
        return untouched


def names_in(source: Source) -> list[str]:
    """The names that the user gave, as far as they can be seen without using the source up."""
    items = source if isinstance(source, list | tuple) else [source]
    return [os.fsdecode(item) for item in items if isinstance(item, str | os.PathLike)]


def _existing(target: Target) -> list[Path]:
    with suppress(OSError):
        if target.format is SEQUENCE:
            return sorted(filter(target.names, target.path.parent.iterdir()))
        if target.path.is_file():
            return [target.path]
    return []


def _listed(files: list[Path]) -> str:
    return ", ".join([str(files[0]), *(file.name for file in files[1:])])
