"""The two kinds of mark, and how a cut-out is finished and saved."""

KEEP, DROP = 1, 2
