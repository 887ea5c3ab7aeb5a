"""Find the inks of a scanned drawing or of noisy flat artwork, in which no two pixels need have the same colour."""
