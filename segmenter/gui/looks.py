"""How each action looks: its name, keys, icon and tooltip."""

from typing import NamedTuple

from segmenter.gui.appearance import THEMES
from segmenter.gui.canvas.tools import TOOLS
from segmenter.gui.canvas.views import VIEWS
from segmenter.settings.jobs import JOBS


class Look(NamedTuple):
    text: str
    keys: str = ""
    """With spaces between."""
    icon: str = ""
    tip: str = ""
    short: str = ""
    """For a button, if that is not the text."""


_JOB_ICONS = {
    "palette": "palette-outline",
    "cutout": "content-cut",
    "flat": "shape-outline",
    "regions": "puzzle-outline",
    "values": "contrast-circle",
}
# fmt: off
LOOKS = {
    "open": Look("&Open…", "Ctrl+O", "folder-open-outline", "Open a picture or a project"),
    "previous_picture": Look("Pre&vious Picture", "PgUp", "chevron-left", "The previous picture in the folder"),
    "next_picture": Look("&Next Picture", "PgDown", "chevron-right", "The next picture in the folder"),
    "save": Look("&Save Project", "Ctrl+S", "content-save-outline", "Save the picture with all your work on it"),
    "save_as": Look("Save Pro&ject As…", "Ctrl+Shift+S", "content-save-edit-outline"),
    "export": Look("&Export…", "Ctrl+E", "export-variant", "Export what is on screen, at full size", "Export"),
    "export_more": Look("&More Exports…", "Ctrl+Shift+M", "dots-horizontal",
                        "Choose among all files: masks, tables, cut-outs and more", "More…"),
    "palette": Look("&Palette…", "Ctrl+Shift+E", "export-variant",
                    "As a card, or for Adobe, GIMP, Krita, Procreate or the web", "Export palette…"),
    "repainted": Look("&Repainted Picture…", "", "image-outline"),
    "swatch_map": Look("Swatch &Numbers…", "", "numeric"),
    "export_cut_out": Look("&Cut-out…", "Ctrl+Shift+C", "export-variant", "As PNG or WebP, cropped to the thing",
                           "Export cut-out…"),
    "export_mask": Look("&Mask…", "", "circle-box", "Its alpha as a grey picture, at full size", "Export mask…"),
    "export_view": Look("This &View…", "", "export-variant", "As it is on screen, or as SVG", "Export picture…"),
    "export_svg": Look("Vec&tors…", "", "vector-curve", "Clean shapes as SVG, grouped by colour", "Export SVG…"),
    "export_numbers": Look("&Sheet to Paint…", "", "numeric", "A PDF to paint by numbers", "Export sheet to paint…"),
    "export_layers": Look("&Layers…", "", "layers-outline", "OpenRaster, for Krita and GIMP", "Export layers…"),
    "export_labels": Look("La&bel Map…", "", "grid", "Each pixel's number, or GeoJSON", "Export label map…"),
    "flatten": Look("&Flatten…", "Ctrl+Shift+F", "blur", "Smooth away noise and texture, and keep the edges",
                    "Flatten the photo…"),
    "batch": Look("&Batch…", "Ctrl+B", "folder-multiple-image", "Run the present settings on a folder"),
    "load_settings": Look("&Load Settings…", "", "tune"),
    "save_settings": Look("Save Se&ttings…", "", "tune"),
    "quit": Look("&Quit", "Ctrl+Q", "exit-to-app"),
    "undo": Look("&Undo", "Ctrl+Z", "undo"),
    "redo": Look("&Redo", "Ctrl+Shift+Z Ctrl+Y", "redo"),
    "copy": Look("&Copy", "Ctrl+C", "content-copy", "Copy the cut-out or the selected segments"),
    "paste": Look("&Paste Image", "Ctrl+V", "content-paste"),
    "merge": Look("&Merge", "M", "call-merge", "Join the selected segments"),
    "split": Look("&Split", "S", "call-split", "Split the selected segment at its strongest border"),
    "recolor": Look("Recol&our…", "C", "format-color-fill", "Give the selected segments a colour", "Colour"),
    "name": Look("Nam&e…", "R", "tag-outline", "Name the selected segments", "Name"),
    "next": Look("Select &Next Segment", "N"),
    "previous": Look("Select Pre&vious Segment", "P"),
    "add_next": Look("&Add Next Segment", "Shift+N"),
    "invert": Look("&Invert", "Ctrl+I", "select-inverse", "Swap what is chosen and what is not"),
    "escape": Look("Cancel or &Deselect", "Esc", "cancel"),
    "resume": Look("&Try Again", "F5", "refresh", "Go on with what was stopped"),
    "larger_brush": Look("&Larger Brush", "]", "plus"),
    "smaller_brush": Look("Smaller Br&ush", "[", "minus"),
    "clear_cut_out": Look("&Clear the Cut-out", "Ctrl+Backspace", "backup-restore", "Forget every mark", "Start over"),
    "cut_out_segment": Look("Cut-out as a Se&gment", "", "puzzle-outline", "Make it a segment among the regions",
                            "As a segment"),
    "cut_out_palette": Look("Cut-out's &Palette", "", "palette-outline", "Find the palette of just this",
                            "Its palette"),
    "zoom_in": Look("Zoom &In", "Ctrl++ Ctrl+=", "magnify-plus-outline"),
    "zoom_out": Look("Zoom &Out", "Ctrl+-", "magnify-minus-outline"),
    "fit": Look("&Fit", "Ctrl+0", "fit-to-screen-outline", "Fit the picture to the window"),
    "actual": Look("&100%", "Ctrl+1", "magnify-scan", "Show one pixel for each of the screen's"),
    "segments_panel": Look("Controls Panel", "F6", "dock-left"),
    "palette_panel": Look("Palette Panel", "F7", "palette-swatch-outline", "Show the palette beside this job"),
    "insight_panel": Look("Insight Panel", "F8", "chart-scatter-plot", "Insight: plots of how the segments were found"),
    "shortcuts": Look("&Shortcuts", "F1", "keyboard-outline"),
    "install": Look("Add to the Applications &Menu", "", "apps"),
    "about": Look("&About Segmenter", "", "information-outline"),
}
# fmt: on
LOOKS |= {
    f"job_{name}": Look(job.label, f"Alt+{key}", _JOB_ICONS[name], job.what)
    for key, (name, job) in enumerate(JOBS.items(), 1)
}
LOOKS |= {f"tool_{name}": Look(tool.label, tool.key, tool.icon, tool.tip) for name, tool in TOOLS.items()}
LOOKS |= {f"view_{name}": Look(label, tip=tip) for name, (label, tip) in VIEWS.items()}
LOOKS |= {f"theme_{name}": Look(label) for name, label in THEMES.items()}
