"""The app's state, its history and its background work. Models emit signals, and know no widget."""
