"""The steps of a job. Either all its outputs take their place, or none does."""

from collections.abc import Iterable
from contextlib import ExitStack

from anim_dither.clip import Clip
from anim_dither.job.advice import idle_options
from anim_dither.job.export import Exporter
from anim_dither.job.shared_palette import choose_palette, given_palette, settle_for
from anim_dither.job.targets import Output, find_targets
from anim_dither.palette import Histogram
from anim_dither.pipeline import survey
from anim_dither.read import Source, read_clip, spooled
from anim_dither.report import Reporter
from anim_dither.settings import Settings
from anim_dither.summary import Summary
from anim_dither.workers import Workers
from anim_dither.write import Staging


def run_job(
    source: Source, outputs: Iterable[Output], settings: Settings, reporter: Reporter
) -> list[Summary]:
    targets = find_targets(outputs, settings)
    for text in idle_options(settings, targets):
        reporter.notice(text)
    given = given_palette(settings)
    clip = read_clip(source, settings, reporter.notice, [target.path for target in targets])

    with ExitStack() as cleanup:
        staging = cleanup.enter_context(Staging(clip.files))
        for target in targets:
            staging.check(target.path)
        workers = cleanup.enter_context(Workers(settings.threads))
        clip = cleanup.enter_context(spooled(settle_for(clip, targets, given, reporter.notice)))

        histogram = Histogram()
        surveyed = survey(reporter.track(clip, "reading"), settings, histogram)
        palette = choose_palette(histogram, given, targets, settings, reporter.notice)
        del histogram  # Its tables are large.

        exporter = Exporter(clip, surveyed, palette, settings, reporter, workers, cleanup)
        results = [exporter.export(target) for target in targets]
        for result in results:
            staging.adopt(result.staging)
            _warn_if_gif_grew(clip, result.summary, reporter)
        staging.commit()
    return [result.summary for result in results]


def _warn_if_gif_grew(clip: Clip, summary: Summary, reporter: Reporter) -> None:
    if summary["format"] == "GIF" and [file.suffix.lower() for file in clip.files] == [".gif"]:
        before = clip.files[0].stat().st_size
        if summary["bytes"] > before:
            reporter.notice(
                f"{summary['output']} is larger than {clip.name} ({summary['bytes']} bytes against "
                f"{before}); keep the original, or lower --quality"
            )
