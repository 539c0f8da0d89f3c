"""A unit of machine speed: the CPU time of one 77-row tridiagonal solve. Prints it in microseconds.

Times from different days or machines compare through it. Its arithmetic defines the unit: never tune it.
"""

import time

import numba
import numpy as np


@numba.njit
def solve_repeatedly(x: np.ndarray, work: np.ndarray, count: int) -> None:
    n = x.size
    for _ in range(count):
        work[0] = -1.0 / 3.0
        x[0] = (x[0] + 1.0) / 3.0
        for k in range(1, n):
            pivot = 1.0 / (3.0 + 1e-3 * x[k] + work[k - 1])
            work[k] = -pivot
            x[k] = (x[k] + x[k - 1]) * pivot
        for k in range(n - 2, -1, -1):
            x[k] -= work[k] * x[k + 1]


def microseconds(count: int = 200_000) -> float:
    x, work = np.ones(77), np.empty(77)
    solve_repeatedly(x, work, 1)
    times = []
    for _ in range(5):
        start = time.process_time()
        solve_repeatedly(x, work, count)
        times.append(time.process_time() - start)
    return min(times) / count * 1e6


if __name__ == "__main__":
    print(f"{microseconds():.3f}")
