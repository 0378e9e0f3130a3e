"""Compiles the kernel with Numba, once for each installation, and runs it on a `State`.

Compiled code sees the state as one record of numbers and bare pointers. That costs no reference
counts and no checks, and lets several walks run in threads.
"""

from __future__ import annotations

import hashlib
import inspect
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np

from qcomp.solving.search.kernel import rounds
from qcomp.solving.search.kernel.state import Floats, Ints, State
from qcomp.support.cores import child_environment

Entry = Callable[[int, int, int], int]

FIELDS = get_type_hints(State, include_extras=True)
_NUMBERS = [name for name, kind in FIELDS.items() if kind in (int, float)]
_RECORD = np.dtype([(name, "f8" if kind is float else "i8") for name, kind in FIELDS.items()])
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def state_of(values: dict[str, Any]) -> State:
    """Numbers that are not given are 0. Arrays of the right type are shared, and not copied."""
    state = State()
    for name, kind in FIELDS.items():
        if kind in (int, float):
            setattr(state, name, kind(values.get(name, 0)))
        else:
            array = np.ascontiguousarray(values[name], np.int64 if kind == Ints else np.float64)
            setattr(state, name, array.reshape(-1).data)
    return state


def zeros(name: str, size: int) -> Any:
    """An array of the right type for that field."""
    return np.zeros(size, np.int64 if FIELDS[name] == Ints else np.float64)


class Runner:
    """Gives orders to one state: to machine code once there is some, and until then to Python."""

    def __init__(self, state: State) -> None:
        self._state, self._record = state, np.zeros(1, _RECORD)
        for name in FIELDS.keys() - set(_NUMBERS):
            self._record[name] = np.asarray(getattr(state, name)).ctypes.data
        self._numbers = self._record[_NUMBERS]

    def obey(self, order: int, until: int = 0) -> int:
        state, entry = self._state, COMPILER.entry
        if entry is None:
            return rounds.obey(state, order, until)
        self._numbers[0] = tuple(getattr(state, name) for name in _NUMBERS)
        try:
            return entry(self._record.ctypes.data, order, until)
        finally:
            vars(state).update(zip(_NUMBERS, self._numbers[0].item()))


class Compiler:
    """Loads the machine code from Numba's cache. If it is not there, another process compiles it,
    which goes on to the end even if this one does not, so that the next run finds it."""

    def __init__(self) -> None:
        self.entry: Entry | None = None
        self._lock, self._has_begun = threading.Lock(), False

    def begin(self) -> None:
        """Returns once the code is loaded, or is being compiled."""
        with self._lock:
            if self._has_begun:
                return
            self._has_begun = True
            if _is_cached():
                self.entry = _compiled()
            else:
                threading.Thread(target=self._compile_apart, daemon=True).start()

    def finish(self) -> None:
        """Returns once the code is loaded."""
        with self._lock:
            self._has_begun, self.entry = True, _compiled()

    def _compile_apart(self) -> None:
        if cache_folder() is not None and sys.executable:
            quiet = subprocess.DEVNULL
            command = [sys.executable, "-P", "-m", f"{__package__}.one_pass"]
            streams: dict[str, Any] = {"stdin": quiet, "stdout": quiet, "stderr": quiet}
            with suppress(OSError):
                subprocess.run(command, env=child_environment(), start_new_session=True, **streams)
        self.finish()


COMPILER = Compiler()


def _state_at(address: int) -> State:
    raise NotImplementedError("only compiled code can follow an address")


def _entry(address: int, order: int, until: int) -> int:
    return obey(_state_at(address), order, until)


obey = rounds.obey


@cache
def _dispatcher() -> Any:
    import numba
    from numba import extending, types

    pointers = {Ints: types.CPointer(types.int64), Floats: types.CPointer(types.float64)}
    kinds: dict[Any, Any] = {int: types.int64, float: types.float64, **pointers}
    fields = [
        (name, {"type": kinds[kind], "offset": 8 * at, "alignment": 8})
        for at, (name, kind) in enumerate(FIELDS.items())
    ]
    # Numba asks a record for a NumPy type, and has none for a pointer.
    record = types.Record([], _RECORD.itemsize, True)
    record.fields = dict(types.Record._normalize_fields(fields))
    record.name = "State"  # it is spelt out in every function's symbol

    def as_record(_: Any, address: Any) -> Any:
        return record(address), lambda context, builder, __, given: builder.inttoptr(
            given[0], context.get_value_type(record)
        )

    globals()["_state_at"] = extending.intrinsic(as_record)
    for name, module in list(sys.modules.items()):
        if name.startswith(f"{__package__}.") and name not in (__name__, f"{__package__}.one_pass"):
            for function in vars(module).values():
                if inspect.isfunction(function) and function.__module__ == name:
                    extending.register_jitable(**_OPTIONS)(function)
    _entry.__qualname__ = f"entry_{_fingerprint(numba.__version__)}"
    compiled = partial(numba.njit, _entry, nogil=True, **_OPTIONS)
    with suppress(RuntimeError):  # neither the package nor the user's cache can be written to
        return compiled(cache=True)
    settings: Any = numba.config
    usual = settings.CACHE_DIR
    try:
        settings.CACHE_DIR = _private_folder()
        return compiled(cache=True)
    except (RuntimeError, OSError):
        return compiled()
    finally:
        settings.CACHE_DIR = usual


def _fingerprint(version: str) -> str:
    """Of all that makes cached code stale, since Numba would not notice a change to another
    file."""
    from llvmlite import binding

    machine = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    facts = repr((version, machine, Path(__file__).stat().st_mtime)).encode()
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(facts + sources).hexdigest()[:16]


def _private_folder() -> str:
    """Code is loaded from it, so no one else may write there."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    folder = Path(tempfile.gettempdir(), f"qcomp-{user}")
    folder.mkdir(0o700, exist_ok=True)
    if folder.lstat().st_uid != user or folder.lstat().st_mode & 0o077:
        raise PermissionError(folder)
    return str(folder)


def cache_folder() -> Path | None:
    folder = _dispatcher().stats.cache_path
    return None if folder is None else Path(folder)


def _is_cached() -> bool:
    folder, version = cache_folder(), f"py{sys.version_info.major}{sys.version_info.minor}"
    return folder is not None and any(folder.glob(f"*{_entry.__qualname__}*{version}*.nbc"))


def _compiled() -> Entry:
    entry: Entry = _dispatcher().compile("int64(int64, int64, int64)")
    return entry
