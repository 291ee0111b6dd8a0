import subprocess
import sys

import pytest

PROGRAM = """
import signal, sys, time
from anim_dither.cli import commands, run

def ctrl_c():
    signal.raise_signal(signal.SIGINT)

class Finalized:
    def __del__(self):
        ctrl_c()

def dropped(*_):
    Finalized()
    time.sleep(30)
    print("went on")

def replaced(*_):
    try:
        ctrl_c()
    except KeyboardInterrupt:
        pass
    raise ImportError("could not import module")

def cleaning(*_):
    try:
        ctrl_c()
    finally:
        ctrl_c()
        time.sleep(0.5)
        print("cleaned")

signal.signal(signal.SIGINT, signal.default_int_handler)
commands.convert_command = globals()[sys.argv[1]]
run()
"""


@pytest.mark.parametrize(
    ("job", "printed"),
    [
        pytest.param(
            "dropped", "", marks=pytest.mark.skipif(sys.platform == "win32", reason="has no timer")
        ),
        ("replaced", ""),
        ("cleaning", "cleaned\n"),
    ],
)
def test_an_interrupt_ends_the_run_as_one_wherever_it_lands(job, printed):
    done = subprocess.run([sys.executable, "-c", PROGRAM, job], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (130, printed)
    assert done.stderr == "anim-dither: interrupted\n"
