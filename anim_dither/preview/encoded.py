"""A real conversion into a temporary folder, and what the page gets of it."""

import shutil
import zipfile
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import closing
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from tempfile import mkdtemp

from anim_dither.job import run_job
from anim_dither.options.settings import Settings
from anim_dither.palette.files import load_palette
from anim_dither.preview.channel import Channel, Watcher
from anim_dither.preview.controls import swatches
from anim_dither.preview.footage import Footage
from anim_dither.read import Source, read_clip

_CHUNK_BYTES = 2**22
_ROUNDING = Fraction(1, 100)  # No format moves a frame's time further.


class Encoded:
    """The files last until `close`."""

    def __init__(
        self, source: Source, name: str, settings: Settings, parent: Path, watcher: Watcher
    ) -> None:
        self._root = Path(mkdtemp(dir=parent))
        self._path, palette = self._root / "out" / name, self._root / "palette.gpl"
        self._scale = settings.scale
        try:
            self._path.parent.mkdir()
            self.summary, _ = run_job(source, [self._path, palette], settings, watcher)
            self.colors = swatches(load_palette(palette))
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        shutil.rmtree(self._root, ignore_errors=True)

    def send_film(self, footage: Footage, stage: str, channel: Channel) -> None:
        """Each frame of the file, with the source as it begins and its times in the input."""
        channel.send("film")
        played = read_clip(self._path, Settings(), lambda _: None)
        source_size = footage.frames[0].pixels.shape[:2]
        ends = list(accumulate(frame.duration for frame in footage.frames))

        def showing(time: Fraction) -> int:
            """The source's frame from this time on. The file has rounded it, maybe downward."""
            number = min(bisect_right(ends, time), len(ends) - 1)
            slack = min(footage.frames[number].duration / 2, _ROUNDING)
            return number + (ends[number] - time <= slack)

        now, last = Fraction(0), len(ends) - 1
        with closing(iter(played)) as results:
            for result in results:
                first, now = min(showing(now), last), now + result.duration
                covered = footage.times[first : max(showing(now), first + 1)]
                # Without the enlarging, and the edge that a video adds to an odd side.
                pixels = result.pixels[:: self._scale, :: self._scale]
                channel.send_picture("result", pixels[: source_size[0], : source_size[1]])
                channel.send_picture(
                    "source",
                    footage.frames[first].pixels,
                    duration=float(result.duration),
                    time=float(min(begins for begins, _ in covered)),
                    until=float(max(until for _, until in covered)),
                )
        is_part = footage.share < 1
        channel.send("show", stage=stage, colors=self.colors, scale=self._scale, isPart=is_part)

    def send_sheet(self, channel: Channel) -> None:
        """The picture of a sprite sheet, or of its first page."""
        channel.send("sheet", self._path.with_suffix(".png").read_bytes())

    def send_download(self, channel: Channel) -> None:
        """An atlas is several files, which go into one archive."""
        download, files = self._path, sorted(self._path.parent.iterdir())
        if len(files) > 1:
            download = self._root / f"{self._path.stem}.zip"
            with zipfile.ZipFile(download, "w") as archive:
                for file in files:
                    archive.write(file, file.name)
        for chunk in _chunks(download):
            channel.send("bytes", chunk)
        channel.send("download", name=download.name)


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk
