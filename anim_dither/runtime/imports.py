"""Importing scikit-learn sooner, and less of it.

Both would be rude inside somebody else's program, so they happen only in a process that the
command has claimed as its own. Anywhere else, an import is a plain one.
"""

import sys
import threading
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from anim_dither.runtime.workers import fork_safe_lock

# Two thirds of scikit-learn's import time goes to these, which k-means never calls.
_NOT_FOR_KMEANS = (
    *("sklearn.cluster", "sklearn.metrics", "sklearn.preprocessing", "sklearn.callback"),
    *("scipy.stats", "scipy.special", "scipy.spatial", "scipy.linalg", "scipy.sparse.linalg"),
    *("scipy.sparse.csgraph", "numpy.testing", "numpy.f2py", "pandas"),
)

_own_process = threading.Event()
_loading = fork_safe_lock()


def claim_process() -> None:
    _own_process.set()


def load_kmeans() -> tuple[Any, Any]:
    """The class `KMeans`, and a `ThreadpoolController` of the libraries that it uses."""
    with _loading:
        return _imported()


def start_loading_kmeans() -> None:
    """Call this once it is likely to be needed. Any error comes up again in `load_kmeans`."""

    def quietly() -> None:
        with suppress(Exception):
            import_module("llvmlite.binding")  # The first frame needs this, so it goes first.
            load_kmeans()

    if _own_process.is_set():
        threading.Thread(target=quietly, daemon=True).start()


@cache
def _imported() -> tuple[Any, Any]:
    from threadpoolctl import ThreadpoolController

    if _own_process.is_set():
        finder = _Deferring(_NOT_FOR_KMEANS)
        sys.meta_path.insert(0, finder)
        try:
            kmeans = import_module("sklearn.cluster._kmeans").KMeans
            with (threads := ThreadpoolController()).limit(limits=1):
                kmeans(1, init=[[0.0]], n_init=1).fit([[0.0]])  # A first fit imports more.
            return kmeans, threads
        except Exception:  # A later release has moved it, or sees through a stand-in.
            finder.names = ()
            for module in finder.deferred:
                module.run()
        finally:
            sys.meta_path = [other for other in sys.meta_path if other is not finder]
    from sklearn.cluster import KMeans

    return KMeans, ThreadpoolController()


class _Deferring(MetaPathFinder):
    def __init__(self, names: Collection[str]) -> None:
        self.names = names
        self.deferred: list[_DeferredModule] = []

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in self.names else None
        if spec and spec.loader:
            self.deferred.append(loader := _DeferredModule(spec.loader))
            spec.loader = loader
        return spec


class _DeferredModule(Loader):
    """Leaves the module empty, with a stand-in for any name that is asked of it."""

    def __init__(self, loader: Loader) -> None:
        self._loader = loader

    def exec_module(self, module: ModuleType) -> None:
        self._module, self._has_run = module, False
        vars(module)["__getattr__"] = self._stand_in

    def run(self) -> ModuleType:
        if not self._has_run:
            self._has_run = True
            del vars(self._module)["__getattr__"]
            self._loader.exec_module(self._module)
        return self._module

    def _stand_in(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)

        def real() -> object:
            module = self.run()
            if hasattr(module, name):
                return getattr(module, name)
            return import_module(f"{module.__name__}.{name}")

        return _StandIn(real)


class _StandIn:
    """Fetches the real thing when it is called, looked into or derived from."""

    def __init__(self, real: Callable[[], Any]) -> None:
        self._real = real

    def __call__(self, *arguments: object, **keywords: object) -> object:
        return self._real()(*arguments, **keywords)

    def __getattr__(self, name: str) -> object:
        return getattr(self._real(), name)

    def __mro_entries__(self, _: object) -> tuple[type]:
        return (self._real(),)

    def __instancecheck__(self, instance: object) -> bool:
        return isinstance(instance, self._real())
