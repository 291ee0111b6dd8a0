"""`--each`: every input is a job of its own, and all of them share one process."""

import json
from collections.abc import Sequence
from contextlib import closing

from anim_dither.cli.batch.plan import plan_batch
from anim_dither.cli.batch.run import run_batch
from anim_dither.cli.failures import report
from anim_dither.cli.results import result_line
from anim_dither.cli.terminal import Terminal, print_result
from anim_dither.errors import AnimDitherError
from anim_dither.model.summary import Summary
from anim_dither.options.settings import Settings


def convert_each(
    inputs: Sequence[str],
    templates: Sequence[str] | None,
    settings: Settings,
    terminal: Terminal,
    *,
    as_json: bool,
) -> None:
    """Print each result as it comes. Raises at the end if any job failed."""
    tasks = plan_batch(inputs, templates, settings, terminal.notice)
    summaries: list[Summary] = []
    failed = 0
    with (
        terminal.working("converting"),
        terminal.announcing_compilation(),
        closing(run_batch(tasks, settings.threads, terminal)) as outcomes,
    ):
        for task, outcome in zip(tasks, outcomes, strict=True):
            with terminal.printing():
                if isinstance(outcome, BaseException):
                    failed += 1
                    report(outcome, task.label)
                else:
                    summaries += outcome
                    if not (as_json or terminal.quiet):
                        print_result("\n".join(map(result_line, outcome)))
    if as_json:
        print_result(json.dumps(summaries))
    if failed:
        raise AnimDitherError(f"{failed} of {len(tasks)} could not be converted")
