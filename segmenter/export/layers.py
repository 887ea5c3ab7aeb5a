"""A segmentation as OpenRaster, with a named layer of flat colour for each segment."""

import html

import numpy as np
from PIL import Image

from segmenter.export.pictures import paint
from segmenter.export.png import png
from segmenter.export.segments import Segments
from segmenter.imaging.pyramid import opacity
from segmenter.labels.measures import centroids_and_boxes
from segmenter.runtime import progress
from segmenter.runtime.zipping import zipped

THUMBNAIL_SIDE = 256


def open_raster(segments: Segments) -> bytes:
    picture, index = segments.picture, segments.index
    alpha = opacity(picture)
    _, boxes = centroids_and_boxes(index, segments.count + 1)
    layers, images = [], {}
    for row, (number, title) in enumerate(zip(segments.numbers, segments.color_titles(), strict=True)):
        progress.report(row / segments.count)
        left, top, width, height = boxes[row + 1]
        box = np.s_[top : top + height, left : left + width]
        source = f"data/{row + 1:04}.png"
        inside = (index[box] == row + 1).view(np.uint8)
        images[source] = png(paint(inside, segments.colors[row : row + 1], alpha[box]))
        layers.append(f'  <layer name="{number} {html.escape(title)}" src="{source}" x="{left}" y="{top}"/>\n')
    size = f'w="{picture.shape[1]}" h="{picture.shape[0]}"'
    if picture.dpi:
        size += ' xres="{:.0f}" yres="{:.0f}"'.format(*picture.dpi)
    stack = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<!-- Segmenter -->\n'
        f'<image version="0.0.5" {size}>\n <stack>\n{"".join(layers)} </stack>\n</image>\n'
    )
    merged = paint(index, segments.colors, alpha)
    thumbnail = Image.fromarray(merged)
    thumbnail.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE))
    views = {"mergedimage.png": png(merged), "Thumbnails/thumbnail.png": png(np.array(thumbnail))}
    return zipped({"mimetype": "image/openraster", "stack.xml": stack, **images, **views})
