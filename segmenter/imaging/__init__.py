"""Pictures: reading them, their colours, and their smaller copies."""
