"""Get the model for deep features ready before a batch, so that a failure is one error and not one for each image."""

from segmenter.features.deep import weights

MODEL_BYTES = 300e6
"""The memory that the encoder adds to a worker."""


def prepare_model() -> None:
    """Download and check the weights, and build the encoder, which this machine's workers then find in the cache."""
    from segmenter.features.deep import encoder

    weights.prepare()
    weights.checked_content()
    encoder.built_graph()
