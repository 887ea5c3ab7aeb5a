"""Deep features: the download of the DINOv2 encoder, and its tokens for a picture."""
