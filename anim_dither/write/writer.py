"""What every output format provides."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Protocol

from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Rect, Sound
from anim_dither.model.delta import Delta, Patch
from anim_dither.model.limits import AlphaSupport, OutputLimits, PaletteChanges
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.runtime.report import Notify
from anim_dither.runtime.workers import Workers
from anim_dither.write.staging import Staging


@dataclass(frozen=True)
class Plan:
    """What a writer knows before the first delta.

    Attributes:
        path: The output as the user named it. Open it, and any file beside it, through `staging`.
        durations: How many frames of the source last how long, known from the first pass.
        plays: 0 is endless.
        effort: How hard to search for a smaller file, as `--effort` names it.
        fixed_order: Whether the user relies on the index of each colour.
        settings: For a video, whose codec follows more options than `effort`.
        cleanup: Ends what a writer started, if the job fails.
    """

    path: Path
    staging: Staging
    width: int
    height: int
    palette: Palette
    durations: dict[Fraction, int]
    plays: int
    workers: Workers
    notify: Notify
    effort: str = "normal"
    fixed_order: bool = True
    sound: Sound | None = None
    settings: Settings = field(default_factory=Settings)
    cleanup: ExitStack = field(default_factory=ExitStack)

    def check(self, delta: Delta) -> None:
        """Every writer begins with this, so that a bug before it is an error and never a file."""
        whole, colors = Rect(0, 0, self.width, self.height), len(delta.palette or self.palette)
        shapes = {delta.picture.shape, delta.changed.shape, (self.height, self.width)}
        if len(shapes) > 1 or whole.union(delta.rect).union(delta.vanishing) != whole:
            fault = f"a frame does not fit {self.width}x{self.height}"
        # A pixel that stays from an earlier palette has no entry in this one.
        elif delta.picture.max() >= colors and ((delta.picture >= colors) & delta.changed).any():
            fault = f"a pixel's index is not among the {colors} of the palette"
        else:
            return
        raise AnimDitherError(
            f"{self.path}: {fault}, which is a bug in anim-dither; please report it"
        )


@dataclass(frozen=True)
class Written:
    """A finished file, as its own frame count and rounded delays describe it.

    `size` is given only if the format made it larger than planned.
    """

    frames: int
    duration: Fraction
    size: tuple[int, int] | None = None
    has_sound: bool = False


class FrameSink(Protocol):
    def write(self, delta: Delta) -> Patch | None:
        """Encode one frame and say what it draws; None if it only adds time to the one before."""


class Writer(FrameSink, Protocol):
    def finish(self) -> Written:
        """Write whatever is still held back."""


@dataclass(frozen=True)
class Format:
    """An output format and its limits.

    Attributes:
        writer: None for an atlas, whose frames are packed once all are known.
        shortest_delay: Faster frames are dropped before the delta stage; 0 keeps them all.
        color_bits: Bits for each of red, green and blue.
        counts_plays: Whether the file can say how often it plays.
        palette_changes: What `--local-palettes` may do.
        mix, erases: As in `OutputLimits`. `light` is for where each pixel is shown as it is.
    """

    name: str
    writer: Callable[[Plan], Writer] | None
    alpha: AlphaSupport
    shortest_delay: Fraction = Fraction(0)
    color_bits: int = 8
    counts_plays: bool = True
    palette_changes: PaletteChanges = "none"
    mix: str = "screen"
    erases: bool = False

    def limits(self, name: str) -> OutputLimits:
        own = self.palette_changes, self.mix, self.erases
        return OutputLimits(name, self.alpha, self.color_bits, False, *own)
