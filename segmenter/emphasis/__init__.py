"""Where a picture's detail matters: on faces first, then on its subject, and last on patterns and the ground."""
