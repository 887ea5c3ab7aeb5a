"""What deep features add to a cut-out. Basic ones never import this."""
