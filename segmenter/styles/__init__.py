"""The styles. Each analyses a picture into full-size pieces and a tree over them."""
