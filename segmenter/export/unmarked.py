"""How our files start that bear no mark: palettes, and the pictures and arrays of the first two releases.

Other programs' files can start the same way, so `ownership` trusts these forms only beside a file that is surely ours.
"""

RELEASED_RESULTS = {
    ".json": [rb'\{\n  "format_version": 1,\s+"settings": \{[^}]*\},\s+"image": '],
    ".svg": [rb'<svg [^>]* shape-rendering="crispEdges">\n<g id="seam-guard" '],
}
"""NAME.json of those releases, and NAME.svg of the first. Today's start otherwise."""
UNMARKED_FORMS = {
    # No chunk before the pixels, and zlib's mark for its fastest level.
    ".png": [rb"\x89PNG\r\n\x1a\n....IHDR.{17}....IDAT.[\x00-\x3f]"],
    ".tiff": [rb"II\*\0.*tifffile\.py\0"],
    ".npy": [rb"\x93NUMPY\x01\0..\{'descr': '<i4', 'fortran_order': False, 'shape': \(\d+, \d+\)"],
    ".svg": [rb'<svg [^>]*font-size="15">\n<title>[^<]*\.palette</title>'],
    ".ase": [rb"ASEF.{8}\xc0\x01.*\0\.\0p\0a\0l\0e\0t\0t\0e\0\0"],
    ".aco": [rb"\0\x01(..)(\0\0(.)\3(.)\4(.)\5\0\0)+\0\x02\1"],
    ".gpl": [rb"GIMP Palette\nName: [^\n]*\.palette\nColumns: \d\n#\n"],
    ".kpl": [rb'PK.*<ColorSet version="1.0" name="[^"]*\.palette" comment=""'],
    ".swatches": [rb'PK.*\[\{"name": "[^\n]*\.palette", "swatches": '],
    ".css": [rb":root \{\n  --color-1: #[0-9a-f]{6}; /\* "],
    ".hex": [rb"(#[0-9a-f]{6}\n)+\Z"],
    ".txt": [rb"(#[0-9a-f]{6}( // [^\n]*)?\n)+\Z"],
}
