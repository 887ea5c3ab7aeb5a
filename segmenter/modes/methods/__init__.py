"""One file for each row of `settings/methods.py`, with a function `find(cloud, **options)`."""
