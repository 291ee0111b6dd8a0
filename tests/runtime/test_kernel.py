import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from anim_dither.runtime.kernel import inlined, kernel, when_compiling
from anim_dither.runtime.native import cache, calling, compiler

FACTOR = 2


class Terms(NamedTuple):
    values: np.ndarray
    offset: float
    negate: bool


def weighted(value):
    return value * FACTOR


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Calls a kernel as a new process would. Gives its result, and what was said of compiling."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    def run(values):
        monkeypatch.setitem(globals(), "helper", inlined(weighted))

        @kernel
        def total(terms, nothing):
            result = terms.offset if nothing is None else 0.0
            for row in range(terms.values.shape[0]):
                result += helper(terms.values[row, 1])  # noqa: F821
            return int(-result if terms.negate else result)

        said = []
        with when_compiling(said.append):
            return total(Terms(values, 100.0, True), None), said

    return run


VALUES = np.arange(12, dtype=np.uint8).reshape(4, 3)


def test_a_later_run_loads_what_the_first_compiled(run):
    assert [run(VALUES), run(VALUES)] == [(-144, [True]), (-144, [])]


def test_views_keep_their_strides(run):
    assert run(VALUES[::-2, 1:])[0] == -(100 + 2 * (11 + 5))


def test_a_constant_of_a_helper_is_never_stale(run, monkeypatch):
    run(VALUES)
    monkeypatch.setitem(globals(), "FACTOR", 3)
    assert run(VALUES) == (-166, [True])


@pytest.mark.parametrize("kept", [0, 3, 200])
def test_a_cache_file_that_is_cut_short_is_a_miss(run, tmp_path, kept):
    run(VALUES)
    (file,) = tmp_path.rglob("*.kernel")
    file.write_bytes(file.read_bytes()[:kept])
    assert [run(VALUES), run(VALUES)] == [(-144, [True]), (-144, [])]


def test_with_no_writable_cache_nobody_is_told_that_code_is_kept(run, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert run(VALUES) == (-144, [False])


def test_a_change_inside_numba_costs_the_cache_and_not_the_run(run, monkeypatch):
    monkeypatch.delattr(compiler, "_unpacker")
    assert [run(VALUES), run(VALUES)] == [(-144, [True])] * 2


def test_code_that_needs_a_missing_symbol_is_compiled_again(run, tmp_path):
    from llvmlite import binding

    run(VALUES)
    (file,) = tmp_path.rglob("*.kernel")
    module = binding.parse_assembly(
        "declare i32 @absent()  define i32 @entry() { %r = call i32 @absent()  ret i32 %r }"
    )
    machine = binding.Target.from_default_triple().create_target_machine(jit=True)
    cache.write(file.name, calling.MachineCode("entry", machine.emit_object(module)))
    assert [run(VALUES), run(VALUES)] == [(-144, [True]), (-144, [])]


def test_only_settings_that_shape_the_code_count_for_the_cache(monkeypatch):
    describe = calling.processor.__wrapped__
    before = describe()
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert describe() == before
    monkeypatch.setenv("NUMBA_OPT", "1")
    assert describe() != before


def test_a_warm_run_loads_neither_numba_nor_the_unused_parts_of_scipy(tmp_path):
    np.save(tmp_path / "a.npy", np.random.default_rng(0).integers(0, 256, (2, 30, 30, 3), "u1"))
    script = """
import sys, numpy, anim_dither
from anim_dither.runtime.imports import claim_process
if sys.argv[1] == "own": claim_process()
anim_dither.convert(numpy.load("a.npy"), sys.argv[1] + ".gif")
print("numba" in sys.modules, "scipy.stats._stats_py" in sys.modules)
"""
    said = [
        subprocess.check_output([sys.executable, "-c", script, kind], cwd=tmp_path, text=True)
        for kind in ("host", "own")
    ]
    assert said[1].split() == ["False", "False"]
    assert (tmp_path / "own.gif").read_bytes() == (tmp_path / "host.gif").read_bytes()


def test_numbas_switch_against_compiling_is_named(tmp_path):
    program = "import anim_dither, numpy; anim_dither.dither_frame(numpy.eye(4) / 2, 'bw')"
    variables = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", program], env=variables, capture_output=True)
    assert b"AnimDitherError: NUMBA_DISABLE_JIT is set" in run.stderr
