<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-segmenter">
    <comment>Segmenter project</comment>
    <icon name="segmenter"/>
    <glob pattern="*.segmenter"/>
    <magic priority="70"><match type="string" offset="30" value="mimetypeapplication/x-segmenter"/></magic>
  </mime-type>
</mime-info>
