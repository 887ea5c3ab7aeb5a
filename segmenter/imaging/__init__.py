"""Pictures: reading them, their colours, and their features."""
