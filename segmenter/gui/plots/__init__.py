"""The insight panel's plots. Each has a widget `Plot`, and a function `gather` that runs on a worker."""
