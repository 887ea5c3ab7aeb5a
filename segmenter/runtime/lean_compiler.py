"""numba's pipeline without the work that our kernels never need. It makes the same kind of code in half the time.

numba optimises each function three times and makes machine code of it, and then again inside every caller. Here only
a kernel is optimised, once, with its helpers in it. All of this is private to numba, so `numba_hooks` tries it first.
"""

# ruff: noqa: SLF001

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler
from numba.core.types.misc import unliteral

_NEEDLESS_PASSES = {
    "WithLifting",
    "InlineClosureLikes",
    "RewriteSemanticConstants",
    "RewriteDynamicRaises",
    "MakeFunctionToJitFunction",
    "InlineInlinables",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
    "NopythonRewrites",
}
"""They serve closures, `with`, array expressions and the like, which kernels do without."""
_WRAPPER_PREFIX = "_ZN7cpython"


def _outline(module: Any, functions: bool) -> Any:
    """Return a module with the same names and no code. numba only looks those up."""
    names = [one.name for one in module.global_variables if one.linkage == llvm.Linkage.common]  # Environments.
    lines = [f'@"{name}" = common global i8* null' for name in names]
    if functions:
        lines += [f'define void @"{one.name}"() {{ ret void }}' for one in module.functions if not one.is_declaration]
    outline = llvm.parse_assembly("\n".join(lines))
    outline.triple, outline.data_layout = module.triple, module.data_layout
    return outline


class _Library(codegen.JITCodeLibrary):
    _final_module: Any

    def _optimize_functions(self, module: Any) -> None:
        """Only move variables into registers, which keeps the module small."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())


class _HelperLibrary(_Library):
    """It is only ever linked into others."""

    def _optimize_final_module(self) -> None:
        """Its callers will."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()
        self._finalized = False
        self._final_module = _outline(self._final_module, functions=False)
        super()._finalize_final_module()


class _KernelLibrary(_Library):
    """It is never linked into others, so its cache entry needs no copy of its code for that."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.name.startswith(_WRAPPER_PREFIX):  # It unpacks the arguments, once in a call.
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
        passes, builder = self._codegen._module_pass_manager(slp_vectorize=True)
        passes.run(self._final_module, builder)

    def _get_module_for_linking(self) -> Any:
        return _outline(self._final_module, functions=True)


class _Compiler(compiler.CompilerBase):
    library_class: type[_Library]

    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.library = self.library_class(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.passes = [row for row in pipeline.passes if row[0].__name__ not in _NEEDLESS_PASSES]
        return [pipeline]


class HelperCompiler(_Compiler):
    library_class = _HelperLibrary


class KernelCompiler(_Compiler):
    library_class = _KernelLibrary


def for_any_constant(helper: Any) -> None:
    """numba would compile a helper anew for each constant that it is given. LLVM puts those in when it inlines."""
    template_for = helper.get_call_template
    helper.get_call_template = lambda arguments, named: template_for(tuple(map(unliteral, arguments)), named)
