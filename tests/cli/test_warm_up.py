import subprocess
import sys

# In a process of its own, since other tests have loaded kernels into this one.
UNCOMPILED = """
import importlib, pkgutil, numba, anim_dither
from anim_dither.cli.commands import main

assert main(["warm-up", "--quiet"]) == 0
names = [found.name for found in pkgutil.walk_packages(anim_dither.__path__, "anim_dither.")]
modules = [importlib.import_module(name) for name in names if "__main__" not in name
           and "integrations" not in name]
jitted = {one for module in modules for one in vars(module).values()
          if numba.extending.is_jitted(one)}
kernels = {one for one in jitted if one.targetoptions.get("nogil")}
assert len(kernels) > 10

# A kernel that only other kernels call is part of their code.
reached = [one for one in kernels if one.signatures]
for caller in reached:
    named = map(caller.py_func.__globals__.get, caller.py_func.__code__.co_names)
    reached += [one for one in named if numba.extending.is_jitted(one) and one not in reached]
for one in kernels - set(reached):
    print(one.py_func.__module__, one.py_func.__name__)
"""


def test_warm_up_reaches_every_kernel():
    done = subprocess.run([sys.executable, "-c", UNCOMPILED], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
