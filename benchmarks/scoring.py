"""What the size benchmarks share: equal frames for every encoder, and scores of what they show."""

import io
import math
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import imageio_ffmpeg
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageSequence
from scipy.ndimage import maximum_filter
from ssimulacra2.ssimulacra2 import compute_ssimulacra2

FPS = 10
SCORES = (70, 75, 80, 85)
BUTTERAUGLI = shutil.which("butteraugli_main")  # From libjxl's tools.
JUDGES = ("SSIMULACRA2", "Butteraugli") if BUTTERAUGLI else ("SSIMULACRA2",)
FFMPEG = [imageio_ffmpeg.get_ffmpeg_exe(), "-nostdin", "-v", "error", "-y"]
STILL_LEVELS, JUMP_LEVELS = 2, 4


class Point(NamedTuple):
    """One encoding. `shimmer` is the percentage of still pixels that visibly jump."""

    size: int
    score: float  # SSIMULACRA2
    butteraugli: float  # Its 3-norm, for which lower is better; NaN if it is not on PATH.
    shimmer: float

    def merit(self, judge: str) -> float:
        return self.score if judge == "SSIMULACRA2" else -self.butteraugli


def run(*command: object) -> None:
    subprocess.run([str(word) for word in command], check=True)


def palette_filter(dither: str, colors: int = 256) -> str:
    return (
        f"split[a][b];[a]palettegen=max_colors={colors}[p];"
        f"[b][p]paletteuse=dither={dither}:diff_mode=rectangle"
    )


def extract(video: Path, filters: str, count: int, folder: Path) -> list[Path]:
    """Frames as PNG files with no colour tags, on which encoders could disagree."""
    picture = ["-vf", f"{filters},setsar=1", "-fps_mode", "passthrough", "-pix_fmt", "rgb24"]
    run(*FFMPEG, "-i", video.resolve(), *picture, "-frames:v", count, folder / "%04d.png")
    frames = sorted(folder.glob("*.png"))
    for frame in frames:
        Image.fromarray(_load(frame)).save(frame, compress_level=1)
    return frames


def measure(animation: Path, frames: list[Path], scored_frames: int) -> Point:
    shown = _shown(animation, len(frames))
    scores, distances = [], []
    for pick in np.linspace(0, len(frames) - 1, scored_frames + 1).round().astype(int)[1:]:
        Image.fromarray(shown[pick]).save(file := io.BytesIO(), "BMP")
        scores.append(compute_ssimulacra2(frames[pick], file))
        distances.append(_butteraugli(frames[pick], shown[pick]))
    judged = float(np.mean(scores)), float(np.mean(distances))
    return Point(animation.stat().st_size, *judged, _shimmer(frames, shown))


def front(points: list[Point], judge: str) -> list[Point]:
    """The points that no smaller file beats, from the smallest up."""
    best: list[Point] = []
    for point in sorted(points):
        if not best or point.merit(judge) > best[-1].merit(judge):
            best.append(point)
    return best


def size_at(points: list[Point], merit: float, judge: str = JUDGES[0]) -> float | None:
    """The bytes needed for this merit, between the best points; None if none reaches it."""
    sizes, merits = zip(
        *((one.size, one.merit(judge)) for one in front(points, judge)), strict=True
    )
    return float(np.exp(np.interp(merit, merits, np.log(sizes)))) if merit <= merits[-1] else None


def _butteraugli(frame: Path, shown: NDArray[np.uint8]) -> float:
    if "Butteraugli" not in JUDGES:
        return math.nan
    with tempfile.TemporaryDirectory() as folder:
        Image.fromarray(shown).save(other := Path(folder, "shown.png"), compress_level=1)
        command = [BUTTERAUGLI, frame, other, "--pnorm", "3"]
        return float(subprocess.check_output(command, stderr=subprocess.DEVNULL).split()[-1])


def _load(frame: Path) -> NDArray[np.uint8]:
    with Image.open(frame) as image:
        return np.asarray(image)


def _shown(animation: Path, count: int) -> list[NDArray[np.uint8]]:
    """What Pillow shows halfway through each of the source's frames."""
    pictures, delays = [], []
    with Image.open(animation) as image:
        for frame in ImageSequence.Iterator(image):
            pictures.append(np.asarray(frame.convert("RGB")))
            delays.append(frame.info.get("duration", 0))
    numbers = np.searchsorted(np.cumsum(delays), (np.arange(count) + 0.5) * 1000 / FPS)
    return [pictures[min(number, len(pictures) - 1)] for number in numbers]


def _shimmer(frames: list[Path], shown: list[NDArray[np.uint8]]) -> float:
    def step(before: NDArray[np.uint8], after: NDArray[np.uint8]) -> NDArray[np.int16]:
        return np.abs(after.astype(np.int16) - before).max(axis=2)

    still_pixels = jumps = 0
    for at in range(1, len(frames), 3):
        still = maximum_filter(step(_load(frames[at - 1]), _load(frames[at])), 3) <= STILL_LEVELS
        still_pixels += still.sum()
        jumps += (still & (step(shown[at - 1], shown[at]) > JUMP_LEVELS)).sum()
    return float(100 * jumps / max(still_pixels, 1))
