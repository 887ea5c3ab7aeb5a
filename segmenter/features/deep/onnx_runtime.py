"""The one place that imports ONNX Runtime, so that its telemetry is always off and its absence is a plain error."""

import os
from types import ModuleType

from segmenter.errors import SegmenterError, reason


def import_runtime() -> ModuleType:
    """ONNX Runtime reports its use to its makers unless it is told not to, and starts on that as it is imported."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    try:
        import onnxruntime
    except Exception as error:  # A missing system library raises more than ImportError.
        raise SegmenterError(
            f"Deep features need ONNX Runtime, which cannot be loaded: {reason(error)}. "
            "Run `pip install onnxruntime`, or use basic features."
        ) from None
    onnxruntime.disable_telemetry_events()
    return onnxruntime
