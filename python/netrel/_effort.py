"""Which sampling method to use, and how many samples to draw.

Every choice here follows from the samples and from counted work, never from a clock, so a call
gives the same bits on any machine unless its time runs out.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from netrel._errors import InputError, LimitError
from netrel._sampling import OBSERVATIONS, WORK, Job, Run

# The sweep's error comes from so many independent runs, and its intervals need no fewer.
_SWEEPS = 12
_FIRST_ROOM = 128
_MOST_ROOM = 1 << 16
# A room is kept if its pilot, and then its full set of runs, fall short by at most these factors.
_CLOSE_ENOUGH = 2
_FEW_MORE_RUNS = 4
_FIRST_SAMPLES = {"permutation": 512}
_FIRST_TRIALS = 8192
# An estimate of the samples needed is trusted up to this factor of those drawn so far.
_MOST_GROWTH = 16
# Crude sampling is chosen without a look at the others if it would take under so many nanoseconds.
_QUICK = 3e7
# The pilot of the sweep grows until it has taken this share of what the best other method would.
_PILOT_SHARE = 0.02
_MOST_PILOT_WORK = 5e9
# With `samples` given, crude sampling must be expected to see so many of the rarer outcome.
_ENOUGH_OUTCOMES = 100


def draw_count(run: Run, samples: int) -> None:
    if run.method != "sweep":
        run.draw(samples, (0, 1))
        return
    room = max(math.ceil(samples / max(_SWEEPS, math.ceil(samples / run.chunk_size))), 2)
    run.draw(room, size=room)
    if not run.is_exact():
        run.draw(max(samples, _SWEEPS * room) - room, (0, 1), room)


def draw_until(run: Run, rtol: float, room: int = 0) -> None:
    """`room` is what a pilot has found to suit the sweep, if one has."""
    if run.method == "sweep":
        _sweep_until(run, rtol, room)
        return
    run.draw(_FIRST_SAMPLES.get(run.method, _FIRST_TRIALS))
    _add_until(run, rtol, run.chunk_size)


def _add_until(run: Run, rtol: float, size: int) -> None:
    while not run.is_out_of_time and (growth := _growth(run, rtol)) > 1:
        step = min(max(1.05 * growth, 1.1), _MOST_GROWTH)
        more = math.ceil((step - 1) * run.samples)
        more += -more % size if run.method == "sweep" else 0
        run.draw(more, (1 / growth, min(step / growth, 0.99)), size)


def _growth(run: Run, rtol: float) -> float:
    """By about what factor the samples must grow."""
    return min(run.estimate()._half_width() / rtol, 1e100) ** 2


def _sweep_until(run: Run, rtol: float, room: int) -> None:
    """More room does more for the sweep than more runs do, so runs are added only at the end."""
    is_promising, room = room > 0, room or _FIRST_ROOM
    while True:
        # Two runs tell roughly what all would give. They are left out, since they chose the room.
        earlier = run.total
        run.forget()
        run.draw((_SWEEPS if is_promising else 2) * room, (0, 0.5 * is_promising), room)
        if run.is_exact():
            return
        if run.is_out_of_time:
            is_better = run.total[OBSERVATIONS] >= max(earlier[OBSERVATIONS], 2)
            run.total = run.total if is_better else earlier
            return
        growth = _sweep_growth(run, rtol)
        if is_promising and (growth <= _FEW_MORE_RUNS or room >= _MOST_ROOM):
            _add_until(run, rtol, room)
            return
        is_promising = growth <= _CLOSE_ENOUGH or room >= _MOST_ROOM
        room *= 1 if is_promising else _step(growth)


def _step(growth: float) -> int:
    return 4 if growth > 16 else 2


def _sweep_growth(run: Run, rtol: float) -> float:
    """By about what factor a full set of such runs would fall short."""
    estimate = run.estimate()
    tally, smaller = estimate._tally, min(estimate.reliability, estimate.unreliability)
    if tally is None or smaller == 0:
        return 0.0 if tally is None else math.inf
    share = tally.observations / _SWEEPS
    error = math.hypot(tally.stderr * math.sqrt(share), 1.5 * tally.surprise * share)
    return min(2.2 * run.factor[0] * error / smaller / rtol, 1e100) ** 2


def chosen(job: Job, seeds: Iterator[int], samples: int | None, rtol: float) -> tuple[Run, int]:
    """The method that pilots show to be the cheapest, with no samples yet; and the sweep's room."""
    crude = Run(job, "reduced", next(seeds))
    if crude.is_exact():
        return crude, 0
    crude.draw(min(_FIRST_TRIALS, 8 * crude.chunk_size))
    if crude.is_out_of_time:
        return crude, 0
    work, rare = crude.total[WORK] / crude.samples, _rarer(crude)
    is_enough = samples is not None and samples * rare >= _ENOUGH_OUTCOMES
    best, cost, room = crude, _crude_cost(crude, work, rare, rtol), 0
    if not is_enough and (samples is not None or cost > _QUICK):
        try:
            best, room = _rival(crude, seeds, cost, rtol)
        except LimitError:
            crude.is_out_of_time = job.clock.seconds_left() == 0
    if not best.is_exact() and not best.is_out_of_time:
        best.forget()
    return best, room


def _rarer(run: Run) -> float:
    tally = run.estimate()._tally
    return 0.0 if tally is None else min(tally.works, tally.fails)


def _crude_cost(crude: Run, work: float, rare: float, rtol: float) -> float:
    p, q = crude.factor
    estimate = crude.estimate()
    smaller = (
        min(estimate.reliability, q + p * rare) if estimate.reliability > 0.5 * p else p * rare
    )
    return work * rare * min(2 * p / smaller / rtol, 1e100) ** 2 if rare else math.inf


def _rival(crude: Run, seeds: Iterator[int], cost: float, rtol: float) -> tuple[Run, int]:
    job, best = crude.job, (crude, 0)
    sweep, room = Run(job, "sweep", next(seeds)), _FIRST_ROOM
    while not sweep.is_exact():
        sweep.forget()
        try:
            sweep.draw(2 * room, size=room)
        except LimitError:
            break
        if sweep.is_out_of_time:
            crude.is_out_of_time = True
            return crude, 0
        growth, work = _sweep_growth(sweep, rtol), sweep.total[WORK]
        if math.isinf(cost) and best[0] is crude:
            work_per_trial = crude.total[WORK] / crude.samples
            cost = _crude_cost(crude, work_per_trial, _rarer(sweep), rtol)
        if max(growth, 1) * work * _SWEEPS / 2 < cost:
            best, cost = (sweep, room), max(growth, 1) * work * _SWEEPS / 2
        if growth <= _CLOSE_ENOUGH or work > min(_PILOT_SHARE * cost, _MOST_PILOT_WORK):
            break
        room *= _step(growth)
    if sweep.is_exact():
        return sweep, room
    if cost <= _MOST_PILOT_WORK:
        return best
    try:
        permutation = Run(job, "permutation", next(seeds))
    except InputError:
        return best
    permutation.draw(min(_FIRST_SAMPLES["permutation"], 32 * permutation.chunk_size))
    if permutation.is_out_of_time:
        crude.is_out_of_time = True
        return crude, 0
    # A pilot that a few samples dominate says little about the variance, or even the mean.
    is_steady = permutation.estimate()._half_width() < 0.5
    is_cheaper = permutation.total[WORK] * _growth(permutation, rtol) < cost
    return (permutation, 0) if is_steady and is_cheaper else best
