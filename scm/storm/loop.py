"""The compiled time loop of a section, which any number of threads run at once.

A step is one or more substeps of the dynamics, and then the column's own turbulence. A substep has two
phases: every column is surveyed, and then every column is advanced. Within a phase no column writes what
another reads, so the order does not matter and the result does not depend on the number of threads.

A phase is a pile of tasks, a few columns each. Threads claim them by counting down, and whichever finishes
the last one opens the next phase. So a thread that has no task holds nobody up, even on a busy machine.
"""

import math

from ..column.loop import add_record, apply_turbulence, begin_step, is_sound
from ..jit import formula, kernel
from . import atomic
from .domain import Domain
from .dynamics import move, restore_balance, survey

MAX_SUBSTEPS = 100_000  # in a step; only a flow that has run away needs more


@formula
def _advance(domain: Domain, i: int) -> None:
    model = domain.models[i]
    column, applied = model.column, model.applied
    if domain.substeps_done == 0:
        begin_step(model)
        for k in range(column.cells):
            applied.u_forcing[k], applied.v_forcing[k] = column.u[k], column.v[k]
    move(domain, i)
    if domain.time_left > 0.0:
        return
    rate = 1.0 / column.dt
    for k in range(column.cells):
        applied.u_forcing[k] = (column.u[k] - applied.u_forcing[k]) * rate
        applied.v_forcing[k] = (column.v[k] - applied.v_forcing[k]) * rate
    domain.in_turbulence[i] = 1.0
    apply_turbulence(model)
    domain.in_turbulence[i] = 0.0
    restore_balance(domain, i)
    model.steps_done += 1
    if not is_sound(model):
        domain.failed = True
    elif domain.in_window:
        add_record(model, domain.records[i])


@formula
def _choose_substep(domain: Domain) -> None:
    """Divide what is left of the step into equal parts that every column can take, and take one."""
    if domain.substeps_done == 0:
        domain.time_left = domain.models[0].column.dt
        domain.in_window = domain.window_start <= domain.steps_done < domain.window_end
    needed = 1.0
    for pace in domain.pace:
        needed = max(needed, pace * domain.time_left)
    if needed + domain.substeps_done > MAX_SUBSTEPS:
        domain.failed = True
    else:
        domain.substep = domain.time_left / math.ceil(needed)
        domain.time_left -= domain.substep


@formula
def _next_phase(domain: Domain) -> None:
    if not domain.advancing:
        _choose_substep(domain)
    elif domain.time_left > 0.0:
        domain.substeps_done += 1
    else:
        domain.substeps_done = 0
        domain.steps_done += 1
    domain.advancing = not domain.advancing
    domain.stopped = domain.failed
    if not domain.failed and domain.steps_done < domain.steps_wanted:
        atomic.write(domain.unfinished, domain.tasks)
        atomic.write(domain.unclaimed, domain.tasks)


@kernel
def take_tasks(domain: Domain, most: int, patience: int) -> int:
    """Do tasks until `most` are done, or the pile was empty `patience` times in a row. Returns how many."""
    done = looks = 0
    while done < most and looks < patience:
        looks += 1
        if atomic.read(domain.unclaimed) <= 0.0:
            continue
        left = int(atomic.add(domain.unclaimed, -1.0))
        if left < 0:  # another thread was quicker
            continue
        first = (domain.tasks - 1 - left) * domain.columns_per_task
        for i in range(first, min(first + domain.columns_per_task, domain.radius.size)):
            if domain.advancing:
                _advance(domain, i)
            else:
                survey(domain, i)
        if atomic.add(domain.unfinished, -1.0) == 0.0:
            _next_phase(domain)
        done, looks = done + 1, 0
    return done
