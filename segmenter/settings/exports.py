"""The table of exports: the files that a result can be written as."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto

from segmenter.errors import SettingError, suggest
from segmenter.settings.styles import STYLES, Style


class InAll(Enum):
    """When the word "all" includes an export."""

    ALWAYS = auto()
    WITH_PAINTS = auto()  # Hundreds of regions would fit no legend and no list of layers.
    NEVER = auto()  # It takes long.


@dataclass(frozen=True)
class Export:
    ending: str
    """What follows NAME in the name of its file or folder."""
    what: str
    """Its words in the command's help and in the app's list of exports."""
    encoder: str
    """A function from `Segments` to bytes, as "module:function" within `segmenter.export`. It is imported on use."""
    file_type: str = ""
    """Its words in a dialog that saves one file."""
    _: KW_ONLY
    in_all: InAll = InAll.ALWAYS
    per_segment: bool = False
    """It is a folder, and its encoder yields a PNG for each segment."""
    takes_page: bool = False
    """Its encoder also takes the size of the paper."""
    holds_labels: bool = False
    """It is an image file of label numbers, which looks black in a viewer."""
    beyond_16_bits: str | None = None
    """The export that is written instead when there are more segments than 16 bits can number."""
    in_background: bool = False
    """It is encoded on a spare thread while the others are."""
    named_after_job: bool = False
    """It is the job's own picture, so the app suggests a file name that ends in the job's name."""
    needs_segments: bool = True

    @property
    def suffix(self) -> str:
        """The extension alone: ".png" of ".labels.png"."""
        return self.ending[self.ending.rindex(".") :]

    def is_in_all(self, style: Style) -> bool:
        return self.in_all is InAll.ALWAYS or (self.in_all is InAll.WITH_PAINTS and style.uses_paints)


# fmt: off
EXPORTS = {
    "segmented": Export(".segmented.png", "the flat picture", "rasters:flat_png", "PNG of the flat picture",
                        named_after_job=True),
    "labels": Export(".labels.png", "labels as 16-bit PNG", "label_maps:labels_png", "16-bit PNG of labels",
                     holds_labels=True, beyond_16_bits="tiff", in_background=True),
    "json": Export(".json", "settings and segments as JSON", "tables:segments_json"),
    "mean": Export(".mean.png", "the flat picture in mean colours", "rasters:mean_colors_png"),
    "mode": Export(".mode.png", "the flat picture in mode colours", "rasters:mode_colors_png"),
    "outlines": Export(".outlines.png", "outlines over the original", "rasters:outlines_png", "PNG of the outlines"),
    "colors": Export(".colors.png", "a distinct colour for each label", "rasters:distinct_colors_png",
                     "PNG in distinct colours"),
    "tiff": Export(".labels.tiff", "labels as TIFF", "label_maps:labels_tiff", "TIFF of labels", holds_labels=True),
    "npy": Export(".labels.npy", "labels as a NumPy array", "label_maps:labels_npy", "NumPy array of labels"),
    "masks": Export(".masks", "a mask for each segment", "rasters:mask_pngs", per_segment=True),
    "cutouts": Export(".cutouts", "a transparent cut-out for each segment", "rasters:cut_out_pngs", per_segment=True),
    "svg": Export(".svg", "vector shapes as SVG", "svg:svg_file", "SVG vector shapes", named_after_job=True),
    "csv": Export(".csv", "a table of the segments as CSV", "tables:segments_csv"),
    "geojson": Export(".geojson", "GeoJSON polygons, in map coordinates for a GeoTIFF", "geojson:geojson",
                      "GeoJSON polygons"),
    "numbers": Export(".numbers.pdf", "a paint-by-numbers sheet as PDF", "numbers.pdf:numbers_pdf",
                      "PDF sheet to paint by numbers", in_all=InAll.WITH_PAINTS, takes_page=True),
    "layers": Export(".ora", "a layer for each segment as OpenRaster", "layers:open_raster", "OpenRaster layers",
                     in_all=InAll.WITH_PAINTS),
    "flattened": Export(".flattened.png", "the photo after Flatten, with no segments", "flattened:flattened_export",
                        in_all=InAll.NEVER, needs_segments=False),
    "memberships": Export(".memberships", "a soft mask for each segment", "memberships:soft_mask_pngs",
                          in_all=InAll.NEVER, per_segment=True),
}
# fmt: on
USUAL_EXPORTS = ("segmented", "labels", "json")


def listed(names: str | Iterable[str]) -> list[str]:
    """Return the distinct words of a name or of several, each of which may be a list with commas."""
    text = names if isinstance(names, str) else ",".join(map(str, names))
    return sorted({word.strip() for word in text.lower().split(",")} - {""})


def check_exports(names: str | Iterable[str], style: str) -> tuple[str, ...]:
    """Return the exports named, in the table's order."""
    words = listed(names)
    for word in words:
        if word not in (*EXPORTS, "all"):
            raise SettingError(f"There is no export '{word}'. {suggest(word, [*EXPORTS, 'all'])}")
    if "all" in words:
        words += [name for name, export in EXPORTS.items() if export.is_in_all(STYLES[style])]
    return tuple(name for name in EXPORTS if name in words)
