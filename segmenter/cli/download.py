"""The command `segmenter download`."""

from segmenter.cli.terminal import progress_bar, say
from segmenter.features.deep import weights

EPILOG = f"""\b
The model is {weights.REPOSITORY} from huggingface.co, {weights.MEGABYTES} MB. No picture ever leaves this machine.
It is kept in your cache, or in the folder that {weights.FOLDER_VARIABLE} names."""


def command() -> None:
    """Fetch the model for deep features ahead of its use, and print its path."""
    with progress_bar():
        fetched = weights.download()
    say("The model is ready." if fetched else "The model is already here, and its checksum is right.")
    print(weights.path())
