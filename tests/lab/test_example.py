import runpy
import struct
import zlib
from io import BytesIO
from pathlib import Path

import numpy as np
from numpy.testing import assert_array_equal

from anim_dither import Rect, load_palette
from tests.lab.scenes import decoded

SCRIPT = Path(__file__).parents[2] / "examples" / "experiment.py"


def played(path, shape):
    """The example's codec, decoded."""
    stream, canvas = BytesIO(zlib.decompress(path.read_bytes())), np.zeros(shape, np.uint8)
    while header := stream.read(10):
        area = canvas[Rect(*struct.unpack("<4H2x", header)).slices]
        bits = np.frombuffer(stream.read((area.size + 7) // 8), np.uint8)
        mask = np.unpackbits(bits, count=area.size).reshape(area.shape).astype(bool)
        area[mask] = np.frombuffer(stream.read(mask.sum()), np.uint8)
        yield canvas.copy()


def test_each_experiment_differs_and_its_deltas_rebuild_its_gif(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", [str(SCRIPT), str(tmp_path / "new")])
    runpy.run_path(str(SCRIPT), run_name="__main__")
    gifs, colors = list(tmp_path.glob("new/*.gif")), load_palette("pico8").colors[:, :3]
    assert len({gif.read_bytes() for gif in gifs}) == 4
    for gif in gifs:
        frames = decoded(gif)
        rebuilt = np.array(list(played(gif.with_suffix(".deltas"), frames.shape[1:3])))
        assert_array_equal(colors[rebuilt], frames)
