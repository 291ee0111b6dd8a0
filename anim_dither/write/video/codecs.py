"""What ffmpeg is told, so that a lossy codec keeps a dither's dots."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

_FINEST_CLOCK = 90_000  # Ticks a second; MPEG's own.
_COLOR_TAGS = (
    "setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1,setsar=1"
)


class Codec(NamedTuple):
    """How ffmpeg writes one format.

    Attributes:
        options: The bytes depend on the number of threads, so that is fixed here. `{rate}` is the
            mean frame rate.
        efforts: Further options for each value of --effort.
        rate_factors: `-crf` at quality 1 and at 100. All keep single dots apart.
        sound_rates: Bits a second: the least that gives anything, and the usual.
        full_chroma: Whether browsers play it with a colour for each pixel, not each 2x2 block.
            With alpha they never do.
        holds_alpha: Whether it can be transparent.
    """

    options: str
    efforts: dict[str, str]
    rate_factors: tuple[int, int]
    sound_options: str
    sound_rates: tuple[int, int]
    full_chroma: bool
    holds_alpha: bool

    def picture_options(
        self, durations: dict[Fraction, int], quality: int, effort: str
    ) -> list[str]:
        """For the first input's pictures. The container's options are among them."""
        rate_factor = round(np.interp(quality, (1, 100), self.rate_factors))
        clock = min(math.lcm(*(time.denominator for time in durations)), _FINEST_CLOCK)
        rate = (sum(durations.values()) / length_of(durations)).limit_denominator(_FINEST_CLOCK)
        return [
            *("-vf", _COLOR_TAGS, "-chroma_sample_location", "center"),
            *("-fps_mode", "passthrough", "-enc_time_base:v", f"1:{clock}"),
            *("-crf", str(rate_factor), *self.efforts[effort].split()),
            *("-map_metadata", "-1", "-map_chapters", "-1", "-fflags", "+bitexact"),
            *self.options.format(rate=rate or 1).split(),
        ]


def length_of(durations: dict[Fraction, int]) -> Fraction:
    return sum((time * count for time, count in durations.items()), Fraction())


# Deblocking would smear the dots. B-frames get fewer bits, which makes the dots pulse.
H264 = Codec(
    "-c:v libx264 -tune grain -bf 0 -x264-params no-deblock=1:fps={rate} -threads 4 "
    "-movflags +faststart -f mp4",
    {"fast": "-preset veryfast", "normal": "-preset fast", "best": "-preset slow"},
    (30, 12),
    "-c:a aac",
    (12_000, 160_000),
    full_chroma=False,
    holds_alpha=False,
)
VP9 = Codec(
    "-c:v libvpx-vp9 -b:v 0 -deadline good -row-mt 1 -auto-alt-ref 0 "
    "-lag-in-frames 0 -sharpness 7 -threads 4 -f webm",
    {"fast": "-cpu-used 5", "normal": "-cpu-used 4", "best": "-cpu-used 2"},
    (50, 14),
    "-c:a libopus -vbr constrained",
    (6_000, 128_000),
    full_chroma=True,
    holds_alpha=True,
)
