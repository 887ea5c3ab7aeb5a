"""From a file or an array to a Picture, with one decoder for each format."""
