"""Progress reports and cancelling.

The listener lives in a context variable, so deep code reports without passing it along. It is only ever called on
the thread that made the public call, and it cancels by raising.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

Listener = Callable[[float, str], object]

notices = logging.getLogger("segmenter")
"""Carries remarks about a wait, such as compiling, at level INFO."""


@dataclass
class _Watch:
    listener: Listener
    reached: float = 0.0


@dataclass(frozen=True)
class _Span:
    watch: _Watch
    start: float = 0.0
    length: float = 1.0
    message: str = ""


_span: ContextVar[_Span | None] = ContextVar("span", default=None)


@contextmanager
def _entered(span: _Span | None) -> Iterator[None]:
    token = _span.set(span)
    try:
        report(0.0)
        yield
        report(1.0)
    finally:
        _span.reset(token)


@contextmanager
def watched_by(listener: Listener | None) -> Iterator[None]:
    """Send the progress of the enclosed work to `listener(fraction, message)`. None keeps the present listener."""
    with _entered(_Span(_Watch(listener)) if listener else _span.get()):
        yield


@contextmanager
def stage(start: float, end: float, message: str = "") -> Iterator[None]:
    """Let the enclosed work fill the part from `start` to `end` of the present stage."""
    span = _span.get()
    if span:
        begin, length = span.start + start * span.length, (end - start) * span.length
        span = replace(span, start=begin, length=length, message=message or span.message)
    with _entered(span):
        yield


def report(fraction: float = 0.0, message: str = "") -> None:
    """Say how much of the present stage is done, and give the listener a chance to cancel. Never goes back."""
    span = _span.get()
    if span:
        span.watch.reached = min(1.0, max(span.watch.reached, span.start + fraction * span.length))
        span.watch.listener(span.watch.reached, message or span.message)
