"""Every setting, method and export, each declared once, and the files that hold settings."""
