"""How many samples to draw.

Every choice here follows from the samples, never from a clock, so a call gives the same bits on any
machine unless its time runs out.
"""

from __future__ import annotations

import math

from netrel._errors import LimitError
from netrel._sampling import Run
from netrel._tally import UNSEEN

# The sweep's error comes from so many independent runs, and its intervals need no fewer.
SWEEPS = 12
# Student's t at 95% for that many.
_ERRORS_PER_HALF_WIDTH = 2.2
FIRST_ROOM = 128
_MOST_ROOM = 1 << 16
# A room is kept if its pilot, and then its full set of runs, fall short by at most these factors.
CLOSE_ENOUGH = 2
_FEW_MORE_RUNS = 4
FIRST_PERMUTATIONS = 512
FIRST_TRIALS = 8192
# An estimate of the samples needed is trusted up to this factor of those drawn so far.
_MOST_GROWTH = 16


def draw_count(run: Run, samples: int) -> None:
    if run.method != "sweep":
        run.draw(samples, (0, 1))
        return
    room = max(math.ceil(samples / max(SWEEPS, math.ceil(samples / run.chunk_size))), 2)
    run.draw(room, size=room)
    if not run.is_exact():
        run.draw(max(samples, SWEEPS * room) - room, (0, 1), room)


def draw_until(run: Run, rtol: float, room: int = 0) -> None:
    """`room` is what a pilot has found to suit the sweep, if one has."""
    if run.method == "sweep":
        _sweep_until(run, rtol, room)
        return
    run.draw(FIRST_PERMUTATIONS if run.method == "permutation" else FIRST_TRIALS)
    if run.method == "permutation" and not run.is_out_of_time:
        # No permutation has the chance 0, so more of them would only underflow too.
        estimate = run.estimate()
        if min(estimate.reliability, estimate.unreliability) == 0:
            raise LimitError("every permutation's chance is below the least float; use 'sweep'")
    _add_until(run, rtol, run.chunk_size)


def _add_until(run: Run, rtol: float, size: int) -> None:
    while not run.is_out_of_time and (growth := growth_of(run, rtol)) > 1:
        step = min(max(1.05 * growth, 1.1), _MOST_GROWTH)
        more = math.ceil((step - 1) * run.samples)
        more += -more % size if run.method == "sweep" else 0
        run.draw(more, (1 / growth, min(step / growth, 0.99)), size)


def growth_of(run: Run, rtol: float) -> float:
    """By about what factor the samples must grow."""
    estimate = run.estimate()
    tally = estimate._tally
    if tally is None:
        return 0.0
    growth = squared(estimate._half_width() / rtol)
    # The allowance for the unseen falls with the samples, and not only with their root.
    is_mostly_allowance = UNSEEN * tally.surprise > 10 * tally.stderr
    return max(math.sqrt(growth) if is_mostly_allowance else growth, tally.shortfall())


def squared(ratio: float) -> float:
    """Python's power raises an error where it would overflow."""
    return min(ratio, 1e100) ** 2


def _sweep_until(run: Run, rtol: float, room: int) -> None:
    """More room does more for the sweep than more runs do, so runs are added only at the end."""
    is_promising, room = room > 0, room or FIRST_ROOM
    while True:
        # Two runs tell roughly what all would give. They are left out, since they chose the room.
        earlier, earlier_runs = run.total, run.observations
        run.forget()
        run.draw((SWEEPS if is_promising else 2) * room, (0, 0.5 * is_promising), room)
        if run.is_exact():
            return
        if run.is_out_of_time:
            if run.observations < max(earlier_runs, 2):
                run.total = earlier
            return
        growth = sweep_growth(run, rtol)
        if is_promising and (growth <= _FEW_MORE_RUNS or room >= _MOST_ROOM):
            _add_until(run, rtol, room)
            return
        is_promising = growth <= CLOSE_ENOUGH or room >= _MOST_ROOM
        room *= 1 if is_promising else room_factor(growth)


def room_factor(growth: float) -> int:
    return 4 if growth > 16 else 2


def sweep_growth(run: Run, rtol: float) -> float:
    """By about what factor a full set of such runs would fall short."""
    estimate = run.estimate()
    tally, smaller = estimate._tally, min(estimate.reliability, estimate.unreliability)
    if tally is None or smaller == 0:
        return 0.0 if tally is None else math.inf
    share = tally.observations / SWEEPS
    error = math.hypot(tally.stderr * math.sqrt(share), UNSEEN * tally.surprise * share)
    return squared(_ERRORS_PER_HALF_WIDTH * run.factor[0] * error / smaller / rtol)
