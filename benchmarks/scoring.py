"""What the size benchmarks share: equal frames for every encoder, and scores of what they show."""

import subprocess
import tempfile
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import flip_evaluator
import imageio_ffmpeg
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageSequence
from scipy.ndimage import maximum_filter
from ssimulacra2.ssimulacra2 import compute_ssimulacra2

FPS = 10
SCORES = (70, 75, 80, 85)
SCALER = "flags=lanczos+accurate_rnd+bitexact+full_chroma_int"
FFMPEG = [imageio_ffmpeg.get_ffmpeg_exe(), "-nostdin", "-v", "error", "-y"]
STILL_LEVELS, JUMP_LEVELS = 2, 4
BACKGROUND = "gray"  # What shows through transparent pixels.


class Case(NamedTuple):
    """`filter` is ffmpeg's, and ends with `scale`."""

    name: str
    file: Path
    filter: str
    frames: int
    colors: int | None = None
    palette: str | list[str] | None = None


class Point(NamedTuple):
    """One encoding. `shimmer` is the percentage of still pixels that visibly jump."""

    size: int
    shimmer: float
    verdicts: dict[str, float]

    @property
    def score(self) -> float:
        return self.verdicts["SSIMULACRA2"]

    def merit(self, judge: str) -> float:
        """Higher is better."""
        return self.verdicts[judge] * (-1 if judge in ("Butteraugli", "FLIP") else 1)


def read_cases(clips: Path, folder: Path) -> list[Case]:
    return [
        Case(name, folder / clip.pop("file"), f"{clip.pop('filter')}:{SCALER}", **clip)
        for name, clip in tomllib.loads(clips.read_text()).items()
    ]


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
        Image.fromarray(load(frame)).save(frame, compress_level=1)
    return frames


def measure(
    animation: Path, frames: list[Path], scored_frames: int, judges: Sequence[str] = ()
) -> Point:
    """SSIMULACRA2 always judges."""
    shown = shown_in(animation, len(frames))
    picks = np.linspace(0, len(frames) - 1, scored_frames + 1).round().astype(int)[1:]
    verdicts = {
        name: mean(JUDGES[name](load(frames[at]), shown[at]) for at in picks)
        for name in {"SSIMULACRA2", *judges}
    }
    return Point(animation.stat().st_size, shimmer(frames, shown), verdicts)


def front(points: list[Point], judge: str) -> list[Point]:
    """The points that no smaller file beats, from the smallest up."""
    best: list[Point] = []
    for point in sorted(points, key=lambda point: point.size):
        if not best or point.merit(judge) > best[-1].merit(judge):
            best.append(point)
    return best


def size_at(points: list[Point], merit: float, judge: str = "SSIMULACRA2") -> float | None:
    """The bytes needed for this merit, between the best points; None if none reaches it."""
    sizes, merits = zip(
        *((one.size, one.merit(judge)) for one in front(points, judge)), strict=True
    )
    return float(np.exp(np.interp(merit, merits, np.log(sizes)))) if merit <= merits[-1] else None


@contextmanager
def _as_files(*pictures: NDArray[np.uint8]) -> Iterator[list[Path]]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.ppm") for number in range(len(pictures))]
        for picture, path in zip(pictures, paths, strict=True):
            Image.fromarray(picture).save(path)
        yield paths


def ssimulacra2(source: NDArray[np.uint8], shown: NDArray[np.uint8]) -> float:
    with _as_files(source, shown) as paths:
        return float(compute_ssimulacra2(*paths))


def butteraugli(source: NDArray[np.uint8], shown: NDArray[np.uint8]) -> float:
    """Its 3-norm. `butteraugli_main` is one of libjxl's tools."""
    with _as_files(source, shown) as paths:
        command = ["butteraugli_main", *paths, "--pnorm", "3"]
        return float(subprocess.check_output(command, stderr=subprocess.DEVNULL).split()[-1])


def flip(source: NDArray[np.uint8], shown: NDArray[np.uint8]) -> float:
    return float(
        flip_evaluator.evaluate(np.float32(source / 255), np.float32(shown / 255), "LDR")[1]
    )


def vmaf(source: NDArray[np.uint8], shown: NDArray[np.uint8]) -> float:
    """In the model that gives no credit for sharpening."""
    graph = (
        "[0]format=yuv444p10[a];[1]format=yuv444p10[b];[a][b]libvmaf=model=version=vmaf_v0.6.1neg"
    )
    with _as_files(shown, source) as (one, other):
        command = [
            FFMPEG[0],
            "-nostdin",
            "-i",
            one,
            "-i",
            other,
            "-lavfi",
            graph,
            "-f",
            "null",
            "-",
        ]
        log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return float(log.partition("VMAF score: ")[2].split()[0])


JUDGES = {"SSIMULACRA2": ssimulacra2, "Butteraugli": butteraugli, "FLIP": flip, "VMAF": vmaf}


def flattened(image: Image.Image) -> NDArray[np.uint8]:
    background = Image.new("RGBA", image.size, BACKGROUND)
    return np.asarray(Image.alpha_composite(background, image.convert("RGBA")).convert("RGB"))


def load(frame: Path) -> NDArray[np.uint8]:
    with Image.open(frame) as image:
        return flattened(image)


def shown_in(animation: Path, count: int) -> list[NDArray[np.uint8]]:
    """What Pillow shows halfway through each of the source's frames."""
    pictures, delays = [], []
    with Image.open(animation) as image:
        for frame in ImageSequence.Iterator(image):
            pictures.append(flattened(frame))
            delays.append(frame.info.get("duration", 0))
    numbers = np.searchsorted(np.cumsum(delays), (np.arange(count) + 0.5) * 1000 / FPS)
    return [pictures[min(number, len(pictures) - 1)] for number in numbers]


def shimmer(frames: list[Path], shown: list[NDArray[np.uint8]]) -> float:
    def step(before: NDArray[np.uint8], after: NDArray[np.uint8]) -> NDArray[np.int16]:
        return np.abs(after.astype(np.int16) - before).max(axis=2)

    still_pixels = jumps = 0
    for at in range(1, len(frames), 3):
        still = maximum_filter(step(load(frames[at - 1]), load(frames[at])), 3) <= STILL_LEVELS
        still_pixels += still.sum()
        jumps += (still & (step(shown[at - 1], shown[at]) > JUMP_LEVELS)).sum()
    return float(100 * jumps / max(still_pixels, 1))
