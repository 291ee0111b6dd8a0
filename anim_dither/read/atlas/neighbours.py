"""Finding the files that an atlas names, which have often been moved or renamed since."""

import contextlib
from pathlib import Path, PureWindowsPath

from anim_dither.errors import AnimDitherError
from anim_dither.runtime.report import Notify


def find_page(atlas: Path, written: object, name: str) -> Path:
    if path := _beside(atlas, written):
        return path
    raise AnimDitherError(f"{name}: it needs the file {written!r}; put that beside it")


def find_sheet(atlas: Path, written: object, name: str, notify: Notify, *, is_only: bool) -> Path:
    """The only sheet of an atlas may also have the atlas's own name."""
    own = atlas.stem.removesuffix(".png") + ".png"
    if path := _beside(atlas, written or own):
        return path
    given = PureWindowsPath(str(written or own))
    guesses = [given.name, f"{given.name}.png", f"{given.stem}.png", *[own] * is_only]
    with contextlib.suppress(OSError):
        # Windows and macOS ignore letter case, so their files may differ in it.
        files = {file.name.lower(): file for file in sorted(atlas.parent.iterdir())}
        for guess in guesses:
            path = _beside(atlas, guess) or files.get(guess.lower())
            if path and path.is_file():
                notify(f"{name}: there is no {written or own!r}, so its sheet is {path.name}")
                return path
    return find_page(atlas, written or own, name)


def _beside(atlas: Path, written: object) -> Path | None:
    """A path from its maker's machine is reduced to its last part."""
    if not isinstance(written, str):
        raise ValueError("a file's name in it is not text")
    given = PureWindowsPath(written)  # It splits at both kinds of slash.
    for parts in ([] if given.anchor else [given.parts]) + [(given.name,)]:
        with contextlib.suppress(OSError):  # Such as a name that is too long.
            if (path := atlas.parent.joinpath(*parts)).is_file():
                return path
    return None
