"""Progress on stderr: a bar in a terminal, and a line now and then in a log or a notebook."""

import sys
import time
from typing import Any

_BAR_SECONDS, _LINE_SECONDS = 0.2, 15.0  # between updates


def duration(seconds: float) -> str:
    """A time in words, as roughly as an estimate deserves."""
    for limit, length, unit in ((100, 1, "s"), (6000, 60, "min"), (172_800, 3600, "h")):
        if seconds < limit:
            return f"{seconds / length:.{1 if seconds < 10 * length else 0}f} {unit}"
    return f"{seconds / 86_400:.1f} days"


class Progress:
    """Counts runs. It starts no thread, so that workers can be forked while it is shown."""

    def __init__(self, total: int, done: int, failed: int, *, exact: bool, shown: bool) -> None:
        self.total, self.done, self.failed = total, done, failed
        self.stage = ""
        self._before, self._exact, self._shown = done, exact, shown
        self._start = self._drawn = time.monotonic()
        self._bar: Any = None
        if done:
            self._say(f"Resuming: {self._count()} are done.")
        if shown and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import BarColumn, TextColumn
            from rich.progress import Progress as Bar

            self._bar = Bar(
                BarColumn(bar_width=20),
                TextColumn("{task.description}", markup=False),
                console=Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._task = self._bar.add_task(self._count(), total=total, completed=done)
            self._bar.start()

    def _say(self, text: str) -> None:
        if self._shown:
            print(text, file=sys.stderr, flush=True)

    def _count(self) -> str:
        failed = f" ({self.failed:,} failed)" if self.failed else ""
        return f"{self.done:,} of {'' if self._exact else 'at most '}{self.total:,} runs{failed}"

    def _rate(self) -> float:
        return (self.done - self._before) / max(time.monotonic() - self._start, 1e-9)

    def advance(self, done: int, failed: int) -> None:
        self.done, self.failed = self.done + done, self.failed + failed
        if time.monotonic() - self._drawn < (_BAR_SECONDS if self._bar else _LINE_SECONDS):
            return
        self._drawn, text = time.monotonic(), self._count()
        if rate := self._rate():
            left = ("" if self._exact else "at most ") + duration((self.total - self.done) / rate)
            text += f", {rate:,.{int(rate < 100)}f} runs/s, {left} left"
        text += f"; {self.stage}" if self.stage else ""
        if self._bar:
            self._bar.update(
                self._task, description=text, completed=self.done, total=self.total, refresh=True
            )
        else:
            self._say(text)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
        if self.done > self._before:
            took = duration(time.monotonic() - self._start)
            self._say(f"{self.done - self._before:,} runs in {took}, {self._rate():,.1f} runs/s.")
        self._bar, self._shown = None, False
