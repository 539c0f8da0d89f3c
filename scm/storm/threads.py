"""Run the compiled loop on several threads.

They are Python's own, and live only for the call. So nothing is left that a later fork would break, sections
can run side by side, and an exception in a scheme arrives as itself.
"""

import math
import os
import threading
import time
from collections.abc import Callable
from functools import cache

from ..errors import InputError
from ..jit.build import entry_point
from .domain import Domain

_CALL_TIME = 0.1  # s of work before a thread returns to Python, to show progress and to hear Ctrl-C
# A thread that waits much longer than a task takes is waiting for one that has lost its core. It sleeps, and
# twice as long whenever that soon happens again, so a busy machine runs the section at one thread's speed.
_PATIENCE = 4.0  # in tasks
_SHORTEST_TASK = 2.0e-5  # s, where the clock is too coarse to tell
_LOOKS_PER_SECOND = 1.0e9  # at the pile of tasks, roughly
_SHORTEST_NAP, _LONGEST_NAP = 5.0e-4, 0.5  # s
_SOON = 0.25  # of a call


@cache
def compiled_tasks() -> Callable[[Domain, int, int], int]:
    """`loop.take_tasks` as machine code."""
    from .loop import take_tasks

    return entry_point(take_tasks, Domain.layout(), int, int, what="the section")


def thread_count(asked: int | None) -> int:
    """What was asked for; else NUMBA_NUM_THREADS; else the cores that this process may use."""
    if asked is not None:
        if isinstance(asked, bool) or not isinstance(asked, int) or asked < 1:
            raise InputError(f"threads = {asked!r}: it should be a whole number, at least 1.")
        return asked
    if (given := os.environ.get("NUMBA_NUM_THREADS", "")).isdecimal() and int(given) > 0:
        return int(given)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def unreported(steps_done: int) -> None:
    """The `report` of a thread that shows no progress."""


def run_until(domain: Domain, steps: int, threads: int, report: Callable[[int], None]) -> None:
    """Bring the section to the end of a step, or to its failure. `report` hears the number of steps done."""
    take_tasks = compiled_tasks()
    domain.steps_wanted = steps
    domain.unfinished[0] = domain.unclaimed[0] = domain.tasks
    start = time.thread_time()
    take_tasks(domain, 2 * domain.tasks, 1)  # one substep, to learn how long a task takes
    task = max((time.thread_time() - start) / domain.tasks, _SHORTEST_TASK)
    most = math.ceil(_CALL_TIME / task)
    patience = int(_PATIENCE * task * _LOOKS_PER_SECOND) if threads > 1 else 1
    errors: list[BaseException] = []
    over = threading.Event()

    def work(report: Callable[[int], None]) -> None:
        nap = _SHORTEST_NAP
        try:
            while not over.is_set():
                done = take_tasks(domain, most, patience)
                nap = 2.0 * nap if done < _SOON * most else 0.5 * nap
                nap = min(max(nap, _SHORTEST_NAP), _LONGEST_NAP)
                report(domain.steps_done)
                if domain.steps_done >= steps or domain.stopped:
                    break
                if done < most:
                    over.wait(nap)
        except BaseException as error:
            errors.append(error)
        over.set()

    helpers = [threading.Thread(target=work, args=(unreported,), daemon=True) for _ in range(threads - 1)]
    for helper in helpers:
        helper.start()
    work(report)
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]
    report(domain.steps_done)
