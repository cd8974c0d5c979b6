"""numba's compiler, less the work that a kernel has no use for.

numba optimises each function together with all that it calls, and makes machine code of it. So a helper five calls
deep goes through that six times, though only the entry point's copy ever runs.

The methods overridden here are private. Where numba renames one, its own takes over, and compiling is only slower.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import NopythonRewrites


class _HelperLibrary(JITCodeLibrary):
    """Holds a helper's LLVM code, simplified on its own, for its callers to link."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Of all the module, numba needs an address only for the variables that point to Python's environment."""
        whole = self._final_module
        variables = [str(variable) for variable in whole.global_variables if "NumbaEnv" in variable.name]
        self._final_module = llvm.parse_assembly("\n".join([str(self.create_ir_module(self.name)), *variables]))
        super()._finalize_final_module()
        self._final_module = whole


class _EntryLibrary(JITCodeLibrary):
    """Skips the first round, on single functions, which the optimisation of the whole module repeats."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = str(self.codegen.target_data)


class EntryCompiler(Compiler):
    library_class: type = _EntryLibrary

    def define_pipelines(self) -> list[Any]:
        self.state.library = self.library_class(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        [pipeline] = super().define_pipelines()
        # They rewrite expressions on whole arrays.
        pipeline.passes = [step for step in pipeline.passes if step[0] is not NopythonRewrites]
        pipeline.finalize()
        return [pipeline]


class HelperCompiler(EntryCompiler):
    library_class = _HelperLibrary
