"""A whole conversion: several outputs and the size search, on one reading and one palette."""

from anim_dither.job.run import run_job
from anim_dither.job.shared_palette import given_palette
from anim_dither.job.targets import Output

__all__ = ["Output", "given_palette", "run_job"]
