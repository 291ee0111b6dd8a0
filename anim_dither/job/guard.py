"""Which files a job may replace: those that the user named, and those that we wrote for them."""

from pathlib import Path

from anim_dither.errors import AnimDitherError
from anim_dither.job.authorship import is_as_we_write_it
from anim_dither.job.overlap import Overlap
from anim_dither.job.size.limit import Attempt
from anim_dither.job.targets import Target
from anim_dither.model.clip import Clip
from anim_dither.options.settings import Settings
from anim_dither.read import Source
from anim_dither.runtime.places import place
from anim_dither.runtime.report import Notify
from anim_dither.write import Staging, StreamPath
from anim_dither.write.atlas import owned_files


class Guard:
    """Looks at what lies in the outputs' places before a job begins.

    Attributes:
        earlier: The files that an earlier run wrote as these outputs.
    """

    def __init__(self, source: Source, targets: list[Target], settings: Settings) -> None:
        self._targets = [target for target in targets if not isinstance(target.path, StreamPath)]
        self._settings = settings
        atlases = [target.path for target in self._targets if target.is_atlas]
        self._pages = [file for path in atlases for file in owned_files(path)]
        self._overlap = Overlap(source, self._targets)
        self.earlier = self._pages + self._overlap.earlier()

    def inputs(self, clips: list[Clip]) -> tuple[Path, ...]:
        """The files that no output may replace."""
        files = [file for clip in clips for file in clip.files]
        if isinstance(self._settings.palette, str):
            files.append(Path(self._settings.palette))
        return tuple(dict.fromkeys(files))

    def sign(self, result: Attempt) -> None:
        self._overlap.sign(result, self._settings.max_size)

    def check(self, file: Path) -> None:
        """Raise unless this file, which exists, may be replaced."""
        if not self._settings.clobber:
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
        read = set(map(place, inputs)) if self._pages else set()
        spare = [file for file in self._pages if file not in staging]
        untouched = [file for file in spare if is_as_we_write_it(file) and place(file) not in read]
        if untouched:
            notify(f"{_listed(untouched)}: removed, since the atlas has fewer pages now")
        if kept := [file for file in spare if file not in untouched]:
            notify(f"{_listed(kept)}: left over from an earlier atlas, and no part of this one")
        return untouched


def _listed(files: list[Path]) -> str:
    return ", ".join([str(files[0]), *(file.name for file in files[1:])])
