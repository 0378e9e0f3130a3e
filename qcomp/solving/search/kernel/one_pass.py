"""The process that compiles the kernel into Numba's cache.

Numba optimises each function together with all that it calls, and then again with each caller. Here
that is done once, for the whole, which is several times as quick and gives better code. It leans on
Numba's inner workings, so it has a process to itself. If that fails, the usual way is taken.
"""

from __future__ import annotations

import sys
from typing import Any


def compile_in_one_pass() -> None:
    from numba.core.codegen import CPUCodeLibrary, JITCPUCodegen

    from qcomp.solving.search.kernel.machine_code import COMPILER, cache_folder

    library: Any = CPUCodeLibrary
    finalize = library.finalize

    def link_once(self: Any) -> None:
        if not self.name.startswith("entry_"):
            self._finalized = True
            return
        own = {each.name for each in self._final_module.functions if not each.is_declaration}
        callees = dict.fromkeys(self._linking_libraries)
        waiting, self._linking_libraries = list(callees), []
        for callee in waiting:
            waiting += [
                each for each in dict.fromkeys(callee._linking_libraries) if each not in callees
            ]
            callees |= dict.fromkeys(callee._linking_libraries)
            self._final_module.link_in(callee._get_module_for_linking(), preserve=True)
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = "internal"
        finalize(self)

    library.finalize, library._optimize_functions = link_once, lambda self, module: None
    JITCPUCodegen.set_env = lambda self, name, env: None  # nothing is run in this process
    if (folder := cache_folder()) is not None:
        with (folder / "compiling.lock").open("w") as lock:
            if sys.platform != "win32":  # of several that start together, one does the work
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX)
            COMPILER.finish()


if __name__ == "__main__":
    compile_in_one_pass()
