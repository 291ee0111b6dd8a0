"""The library is a guest in somebody's process, and leaves it as it found it."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

# Other packages change things as they load, which is not ours to prevent; so they load first.
PROGRAM = """
import gc, json, logging, os, random, signal, sys, threading, warnings
import imageio.v3, imageio_ffmpeg, numba, numpy, sklearn.cluster, threadpoolctl
from PIL import GifImagePlugin, Image, ImageFile
from tests.clips import panning

numba.njit(lambda: numpy.zeros(1).sum())()
sys.modules["matplotlib"] = sys.modules["matplotlib.animation"] = None
catchers, enter = set(), warnings.catch_warnings.__enter__

def watched_enter(self):
    # It swaps the filters of all threads, not only of the one that uses it.
    if (module := sys._getframe(1).f_globals["__name__"]).startswith("anim_dither"):
        catchers.add(module)
    return enter(self)

def state():
    return {name: repr(value) for name, value in {
        "warning filters": warnings.filters,
        "uses of catch_warnings": sorted(catchers),
        "threads": [thread.name for thread in threading.enumerate()],
        "thread pools": [pool["num_threads"] for pool in threadpoolctl.threadpool_info()],
        "environment": sorted(os.environ.items()),
        "folder": os.getcwd(),
        "signals": [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)],
        "interpreter": (sys.getswitchinterval(), sys.getrecursionlimit(), sys.meta_path),
        "hooks": (sys.excepthook, threading.excepthook, warnings.showwarning),
        "collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "logging": (logging.root.handlers, logging.root.level),
        "random": (hash(random.getstate()), numpy.random.get_state()[1][:4].tolist()),
        "numpy": numpy.geterr(),
        "Pillow": (
            Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES, GifImagePlugin.LOADING_STRATEGY
        ),
    }.items()}

warnings.catch_warnings.__enter__ = watched_enter
os.chdir(sys.argv[1])
before = state()
from anim_dither import *
convert(panning(3, 24, 32), ["a.gif", "a.swatch.png"], colors=8)
convert("a.gif", "b.gif", palette="a.swatch.png")
next(iter_deltas("a.gif", "bw"))
try:
    convert(panning(3, 24, 32) + [None], "c.gif", colors=8)
except AnimDitherError:
    pass
try:
    MatplotlibWriter()
except ImportError as error:
    print(json.dumps({"before": before, "after": state(), "refusal": str(error)}))
"""


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, tmp_path_factory.mktemp("host")],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


def test_warnings_threads_and_settings_are_as_before(host):
    assert host["after"] == host["before"]


def test_every_name_imports_without_matplotlib(host):
    assert "pip install matplotlib" in host["refusal"]
