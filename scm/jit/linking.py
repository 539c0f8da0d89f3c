"""Compile a kernel only as far as its callers need.

Numba optimises every function and makes its machine code, and then does both again for the copy in each
caller. Only the outermost copy ever runs. Leaving out the others takes a third off the first run.
"""

from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkOnlyLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """The outermost function is optimised with all that it calls."""

    def _finalize_final_module(self) -> None:
        """Keep the code for callers. The engine gets only the slots in which numba stores environments."""
        self._finalize_dynamic_globals()
        self._finalized = True
        names = [variable.name for variable in self._get_module_for_linking().global_variables]
        slots = (f'@"{name}" = common global ptr null' for name in names if name.startswith("_ZN08NumbaEnv"))
        self._codegen._add_module(binding.parse_assembly("\n".join(slots)))


class LinkOnly(Compiler):
    """The pipeline for a function that is called from compiled code alone."""

    def __init__(self, typing_context: Any, target_context: Any, library: Any, *rest: Any) -> None:
        super().__init__(
            typing_context, target_context, _LinkOnlyLibrary(target_context.codegen(), ""), *rest
        )
