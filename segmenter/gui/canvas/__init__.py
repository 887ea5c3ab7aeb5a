"""The picture on screen: its views, its camera, and the tools that act on it."""
