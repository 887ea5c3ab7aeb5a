"""The desktop app. It turns gestures into settings and shows results; only this package imports Qt.

`jobs` declare what the app offers, and `menus` the actions that they share.
`models` hold the state and emit signals, and widgets subscribe. Whatever needs numba is in `models/*work.py`, which
only worker threads import, so the window appears at once and never waits for a kernel.
"""
