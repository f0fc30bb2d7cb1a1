"""A progress bar, for long work that someone is watching."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: Seconds before it appears.
_DELAY = 0.5


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int], object]]:
    """Gives a function to call with each amount done."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda done: None
        return
    from tqdm import tqdm  # type: ignore[import-untyped]

    layout = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
    with tqdm(desc=label, total=total, delay=_DELAY, leave=False, bar_format=layout) as bar:
        yield lambda done: bar.update(min(done, total - bar.n))  # a tail runs past the total
