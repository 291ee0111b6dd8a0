import subprocess
import sys

# In a process of its own, since other tests have loaded kernels into this one.
UNCOMPILED = """
import importlib, pkgutil, anim_dither
from anim_dither.cli.commands import main
from anim_dither.runtime.kernel import Helper, Kernel

assert main(["warm-up", "--quiet"]) == 0
names = [found.name for found in pkgutil.walk_packages(anim_dither.__path__, "anim_dither.")]
modules = [importlib.import_module(name) for name in names if "__main__" not in name
           and "integrations" not in name]
kernels = {one for module in modules for one in vars(module).values() if type(one) is Kernel}
assert len(kernels) > 10

# A kernel that only other kernels call is part of their code.
reached = [one for one in kernels if one.loaded]
for caller in reached:
    named = map(caller.function.__globals__.get, caller.function.__code__.co_names)
    reached += [one for one in named if isinstance(one, Helper) and one not in reached]
for one in kernels - set(reached):
    print(one.function.__module__, one.function.__name__)

# Tuning differs with the number of colours, which must not change the types that kernels get.
import io, numpy
compiled = {one: len(one.loaded) for one in kernels}
noise = numpy.random.default_rng(0).integers(256, size=(2, 32, 32, 3), dtype=numpy.uint8)
for colors in (2, 16, 100, 256):
    anim_dither.convert(noise, io.BytesIO(), format="gif", colors=colors)
for one in kernels:
    if len(one.loaded) > compiled[one]:
        print("again:", one.function.__name__)
"""


def test_warm_up_reaches_every_kernel():
    done = subprocess.run([sys.executable, "-c", UNCOMPILED], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
