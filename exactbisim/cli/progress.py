"""Progress on standard error, only on a terminal and only once the work has lasted."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

DELAY = 1.0


@contextmanager
def status_line() -> Iterator[Callable[[str], None] | None]:
    """A function that shows what is being done, with the time spent; None where nobody is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    with tqdm(bar_format="[{elapsed}] {desc}", delay=DELAY, leave=False, miniters=0) as line:

        def show(words: str) -> None:
            line.set_description_str(words, refresh=False)
            line.update()

        yield show


@contextmanager
def counter(total: int, unit: str, done: int = 0) -> Iterator[Callable[[int], object]]:
    """A function to call with the number of items just finished."""
    from tqdm import tqdm

    with tqdm(total=total, initial=done, unit=unit, delay=DELAY, leave=False, disable=None) as bar:
        yield bar.update
