"""The styles. Each analyses a picture into full-size superpixels and a tree over them."""
