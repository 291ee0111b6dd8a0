"""Compiling a helper only as far as its kernels need it.

numba optimises every function and makes machine code of it, though a helper is only ever linked
into a kernel, where all that happens again. Without it, compiling takes a fifth less time.
"""

import copy
from functools import cache
from typing import Any

import numba


@cache
def options() -> dict[str, Any]:
    """For `numba.njit`. There are none if numba's insides are not as we know them."""
    try:
        found = {"pipeline_class": _pipeline(), "no_cpython_wrapper": True}
        helper = numba.njit(**found)(lambda number: number + 1)
        return found if numba.njit(lambda number: helper(number))(1) == 2 else {}
    except Exception:
        return {}


def _pipeline() -> type:
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class Unoptimised(JITCodeLibrary):  # type: ignore[misc]
        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout

        def _optimize_final_module(self) -> None:
            """The kernel that links it does this."""

        def _finalize_final_module(self) -> None:
            self._finalized = True

    class ForLinking(Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            context = self.state.targetctx = copy.copy(self.state.targetctx)
            self.state.library = Unoptimised(context.codegen(), function.__name__)
            # Nothing calls the entry point. It is only a key, which must be a built-in function.
            context.get_executable = lambda *_: object().__sizeof__
            return super().compile_extra(function)

    return ForLinking
