"""The commands that give one value."""

import secrets
from typing import Any

from click import Option

import netrel
from netrel._cli import parsing
from netrel._cli.downtime import answer_report, pointer_to_service
from netrel._cli.options import OUTPUT, QUESTION, RTOL, SCHEDULER, TIME, command, limits
from netrel._cli.request import Request, executor_at
from netrel._sampling.simulate import METHODS


@command(
    *QUESTION,
    TIME,
    Option(["--method"], default="auto", help="auto, sweep, factoring, sdp or enumerate."),
    RTOL,
    *OUTPUT,
    *limits(),
    examples=[
        "netrel reliability coast.csv",
        "netrel reliability coast.csv --terminals Aldport Northwick --json",
        "netrel reliability coast.csv --sources Aldport Northwick --at-least 12",
    ],
)
def reliability(options: dict[str, Any]) -> None:
    """The probability that the terminals are connected.

    It is exact, or lies between guaranteed bounds.
    """
    request = Request(options, warns_of_obstacles=False)
    method_options = {name: options[name] for name in ("time", "method", "rtol")}
    result = netrel.reliability(request.network, **request.arguments, **method_options)
    report = answer_report(request, result)
    report.hint = pointer_to_service(request.network)
    report.print(options)


@command(
    *QUESTION,
    TIME,
    Option(["--method"], default="auto", help=f"{', '.join(METHODS)}."),
    Option(["--samples"], type=parsing.count, metavar="N", help="A fixed effort, such as 1e6."),
    Option(["--rtol"], type=float, help="The 95% interval's relative half-width. Default: 0.01."),
    Option(["--seed"], type=parsing.count, metavar="N", help="Default: a new one, which is shown."),
    SCHEDULER,
    *OUTPUT,
    *limits(),
    examples=[
        "netrel simulate coast.csv --rtol 0.05",
        "netrel simulate coast.csv --method permutation --samples 1e4 --seed 1",
    ],
)
def simulate(options: dict[str, Any]) -> None:
    """A Monte Carlo estimate, with its 95% interval.

    At the timeout it gives the estimate so far, with a warning.
    """
    request = Request(options, warns_of_obstacles=False)
    seed = secrets.randbits(32) if options["seed"] is None else options["seed"]
    method_options = {name: options[name] for name in ("time", "method", "samples", "rtol")}
    with executor_at(options["scheduler"]) as executor:
        estimate = netrel.simulate(
            request.network, **request.arguments, **method_options, rng=seed, executor=executor
        )
    report = answer_report(request, estimate)
    report.facts["seed"] = str(seed)
    report.record |= {name: getattr(estimate, name) for name in ("stderr", "samples", "converged")}
    report.record |= {"confidence": 0.95, "seed": seed}
    report.print(options)
