"""Batch operations that use what the shipped ones do not. Workers import them from here."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from segmenter.batch.operation import Operation, Product, Table
from segmenter.export.png import png


@dataclass(frozen=True)
class Threshold(Operation):
    """Keep the pixels whose red reaches a level. A file holds a name and that level."""

    file: Path
    own_table: bool = False

    @property
    def endings(self):
        return (".kept.png",)

    @property
    def columns(self):
        return (f"{self.file.read_text().split()[0]} share",)

    @property
    def table(self):
        return Table("kept.csv", rb"\w+ share") if self.own_table else None

    @property
    def reads(self):
        return (self.file,)

    def request(self):
        return {"threshold": True}

    def run(self, source):
        kept = source.picture.rgb[..., 0] >= int(self.file.read_text().split()[1])
        files = [(source.path(".kept.png"), png(kept * np.uint8(255)))]
        return Product(files, mask=kept, cells={self.columns[0]: float(kept.mean())})
