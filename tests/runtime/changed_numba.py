"""Run a kernel under a numba whose source is rewritten as it is imported, as a later release might rewrite it.

The argument is a JSON list of [text, regular expression, replacement]: in each of numba's files that holds the text,
the expression is replaced. numba's own uses change with the definition, so it keeps working. A JSON report is printed.
"""

import json
import re
import sys
from importlib.machinery import SourceFileLoader

import numpy as np

EDITS = json.loads(sys.argv[1])
applied = set()
compilations = []
unchanged_code = SourceFileLoader.get_code


def changed_code(loader, name):
    if name.partition(".")[0] != "numba":
        return unchanged_code(loader, name)
    source = before = loader.get_data(loader.path).decode()
    for text, expression, replacement in EDITS:
        if text in source:
            source, count = re.subn(expression, replacement, source)
            applied.update([expression] if count else [])
    return unchanged_code(loader, name) if source == before else compile(source, loader.path, "exec")


def count_compilations():
    from numba.core.compiler import CompilerBase

    compile_extra = CompilerBase.compile_extra

    def counting(compiler, function):
        compilations.append(function.__name__)
        return compile_extra(compiler, function)

    CompilerBase.compile_extra = counting


SourceFileLoader.get_code = changed_code
sys.modules["scipy"] = None  # numba does without it, and starts much sooner.
count_compilations()

from segmenter.runtime.floats import _as_bits  # noqa: E402
from segmenter.runtime.jit import helper, kernel  # noqa: E402
from segmenter.runtime.lanes import _equal_to_label  # noqa: E402


@helper
def sevens(row):
    return _equal_to_label(row, 0, row[0])


@kernel
def measure(row, value, out):
    out[0] = sevens(row)
    out[1] = _as_bits(value)


found = np.zeros(2, np.int64)
measure(np.int32([7, 0, 7, 7] + [0] * 12), np.float32(1.5), found)
missed = [expression for _, expression, _ in EDITS if expression not in applied]
print(json.dumps({"found": found.tolist(), "compiled": compilations, "missed": missed}))
