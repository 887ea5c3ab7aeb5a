"""Choose a picture's colours: its exact inks, or the modes of its paint."""
