"""`compare`: several variants on one clip with one palette."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TypedDict

from anim_dither.edit.alpha import fit_alpha
from anim_dither.edit.timing import limit_rate
from anim_dither.errors import SettingsError
from anim_dither.job import Target, advise
from anim_dither.job.guard import Guard
from anim_dither.lab.measures import measure_name
from anim_dither.lab.page import ReportPage
from anim_dither.lab.trial import Figures, Trials
from anim_dither.lab.variants import Variant
from anim_dither.model.clip import Clip, Frame, Pixels
from anim_dither.model.palette import Palette
from anim_dither.options import parsers
from anim_dither.options.settings import Settings
from anim_dither.palette import given_palette
from anim_dither.pipeline import first_pass
from anim_dither.read import Source, read_clip
from anim_dither.runtime.report import Notify, Reporter
from anim_dither.write import Staging, cannot_write
from anim_dither.write.gif import GIF

# The page holds every frame of every variant. These keep it to some tens of megabytes.
_MOST_PIXELS = 6_000_000
_MOST_FRAMES = 100
_FEWEST_FRAMES = 3
_MOST_FRAMES_ASKED = 4000  # What an FLC can hold.

# Options that would let rows differ in more than their dither.
_UNEVEN = {
    "max_size": "all rows have the same frames",
    "local_palettes": "all rows share one palette",
}

_AS_GIF = [Target(Path("a GIF"), ".gif", GIF)]
_GIF_LIMITS = [GIF.limits("a GIF")._replace(palette_changes="none")]  # The rows share a palette.


class Comparison(TypedDict):
    """A plain dictionary, the same that `--json` prints and that the page shows.

    `quality_measure` names the figure that suits the first row's mix.
    """

    input: str
    frames: int
    width: int
    height: int
    duration: float
    colors: int
    quality_measure: str
    variants: list[Figures]
    notices: list[str]


def compare(
    source: Source,
    output: Path | None,
    variants: Sequence[Variant],
    settings: Settings,
    most_frames: int | str | None,
    reporter: Reporter,
) -> Comparison:
    """Run the variants, and write the page if there is an output."""
    if output and output.suffix.lower() not in (".html", ".htm"):
        raise SettingsError(f"{output}: compare writes a page; end its name in .html")
    count = _frame_count(most_frames)
    notify, given = reporter.notice, given_palette(settings)
    settings.notify_idle(notify, _UNEVEN)
    even = dict.fromkeys(_UNEVEN)
    settings = replace(settings, **even)
    variants = [replace(one, settings=replace(one.settings, **even)) for one in variants]
    for variant in variants:
        advise(variant.settings, _AS_GIF, notify)
    whole = read_clip(source, settings, notify, [output] if output else [])
    guard = Guard(source, [Target(output, output.suffix, None)] if output else [], settings)
    with Staging(whole.files, guard.check) as staging:
        file = staging.open(output) if output else None  # A bad name fails before the work.
        frames = _excerpt(fit_alpha(whole, _GIF_LIMITS, given, notify), count, notify)
        clip = replace(whole, frames=lambda: _replay(frames), expected_frames=len(frames), files=())
        palette = _shared_palette(clip, settings, notify)

        page = ReportPage(frames) if file else None
        rows = []
        for figures, shown in _run(variants, clip, Trials(frames, palette), reporter):
            rows.append(figures)
            if page:
                page.add(shown)

        height, width, _ = frames[0].pixels.shape
        comparison = Comparison(
            input=whole.name,
            frames=len(frames),
            width=width,
            height=height,
            duration=float(sum(frame.duration for frame in frames)),
            colors=len(palette),
            quality_measure=measure_name(variants[0].mix),
            variants=rows,
            notices=reporter.notices,
        )
        if output and file and page:
            try:
                file.write(page.render(comparison))
                staging.commit()
            except OSError as error:
                raise cannot_write(output, error) from None
    return comparison


def _frame_count(asked: int | str | None) -> int | None:
    try:
        return None if asked is None else parsers.whole(1, _MOST_FRAMES_ASKED)(asked)
    except ValueError as error:
        raise SettingsError(f"--frames cannot be '{asked}': {error}") from None


def _run(
    variants: Sequence[Variant], clip: Clip, trials: Trials, reporter: Reporter
) -> Iterator[tuple[Figures, list[Pixels]]]:
    """Each variant's result, but for standard ones that only repeat an earlier result."""
    results: list[tuple[Figures, Variant]] = []
    repeats: dict[str, list[str]] = {}
    for number, variant in enumerate(variants, 1):
        tracked = reporter.track(clip, f"{variant.name} ({number} of {len(variants)})")
        figures, shown = trials.run(tracked, variant)
        same = next((other for row, other in results if _are_alike(row, figures)), None)
        if same and variant.is_standard:
            repeats.setdefault(same.label, []).append(variant.label)
        else:
            results.append((figures, variant))
            yield figures, shown
    for label, others in repeats.items():
        reporter.notice(f"left out, as the result is that of '{label}': {'; '.join(others)}")


def _are_alike(one: Figures, other: Figures) -> bool:
    """Whether their GIFs are the same, as far as any figure can tell."""
    return (
        one["bytes_by_frame"] == other["bytes_by_frame"]
        and one["changed_by_frame"] == other["changed_by_frame"]
        and (one["psnr"], one["blurred_psnr"]) == (other["psnr"], other["blurred_psnr"])
    )


def _excerpt(clip: Clip, most_frames: int | None, notify: Notify) -> list[Frame]:
    """The clip's first frames, no faster than a GIF can play them."""

    def watched() -> Generator[Frame, None, None]:
        with closing(iter(clip)) as source:
            for frame in source:
                if frame.duration < GIF.shortest_delay:
                    notify(f"{clip.name}: it is too fast for a GIF, so some frames are dropped")
                yield frame

    with closing(iter(limit_rate(replace(clip, frames=watched), GIF.shortest_delay))) as source:
        first = next(source)
        height, width, _ = first.pixels.shape
        fitting = min(max(_MOST_PIXELS // (width * height), _FEWEST_FRAMES), _MOST_FRAMES)
        frames = [first, *islice(source, (most_frames or fitting) - 1)]
        if next(source, None):
            seconds = float(sum(frame.duration for frame in frames))
            notify(
                f"{clip.name}: only the first {len(frames)} frames ({seconds:.2f} s) are compared; "
                "--frames sets how many, --start picks others, and at a smaller --width more fit"
            )
    return frames


def _replay(frames: list[Frame]) -> Generator[Frame, None, None]:
    yield from frames


def _shared_palette(clip: Clip, settings: Settings, notify: Notify) -> Palette:
    _, palette = first_pass([clip], _GIF_LIMITS, settings, Reporter(notify))
    if palette.exact:
        notify("the palette has all of the clip's colours, so nothing is dithered; try --colors 4")
    if any(frame.pixels[..., 3].min() == 0 for frame in clip):
        notify("FLC cannot hold transparency, so its bytes are those of the clip on black")
    return palette
