"""SAIFI and SAIDI of a radial feeder, beside those of OpenDSS. `studies.py` runs it.

OpenDSS's RelCalc (`CalcReliabilityIndices` in its EnergyMeter.pas) cuts a feeder into sections at
its relays, reclosers and fuses. A fault interrupts every customer beyond the head of its section
for the whole repair time, and faults never overlap. It has no switching stage, and takes no notice
of a sectionalising switch. So it can answer two questions directly:

1. The switches are never opened. netrel gets the feeder without them.
2. The switches open at once. OpenDSS gets a fuse in the place of each, and netrel `switching=0`.

The real case follows from those. Its customers are interrupted as often as in 1. The interruptions
that remain in 2 last until the repair, and the others last for the switching time.
"""

import random
from typing import NamedTuple

from opendssdirect import dss

import netrel
from timing import header, insist_on_agreement, row

SOURCE = "substation"
TRUNK_LINES, LINES_BETWEEN_SWITCHES = 12, 3
SWITCHING_HOURS = 1
# OpenDSS leaves out that a line cannot fail while it is down, and that a customer cannot be
# interrupted twice at once. Both are of the order of a customer's unavailability, which is less.
FIRST_ORDER_RTOL = 2e-3


class Line(NamedTuple):
    """A line, with the device at its upstream end and the customers at its downstream end."""

    upstream: str
    downstream: str
    km: float
    faults_per_km: float
    repair_hours: float
    device: str | None
    customers: int


class Indices(NamedTuple):
    saifi: float
    saidi: float


def random_feeder() -> list[Line]:
    """A trunk with a breaker at its head and some switches, and a fused lateral at every bus."""
    rng, lines, bus = random.Random(0), [], SOURCE

    def extend(upstream: str, faults_per_km: float, device: str | None, customers: int) -> str:
        km, hours, downstream = rng.uniform(0.3, 1.5), rng.uniform(2, 8), f"bus{len(lines)}"
        lines.append(Line(upstream, downstream, km, faults_per_km, hours, device, customers))
        return downstream

    for position in range(TRUNK_LINES):
        switch = None if position % LINES_BETWEEN_SWITCHES else "switch"
        bus = extend(bus, 0.06, switch if position else "breaker", customers=0)
        tap = extend(bus, 0.12, "fuse", rng.randint(5, 120))
        for _ in range(rng.randint(0, 2)):
            tap = extend(tap, 0.12, None, rng.randint(5, 120))
    return lines


def with_switches_as(device: str | None, lines: list[Line]) -> list[Line]:
    return [line._replace(device=device) if line.device == "switch" else line for line in lines]


def netrel_indices(lines: list[Line], switching: float | None = None) -> Indices:
    network = netrel.Network(
        [(line.upstream, line.downstream) for line in lines],
        sources=[SOURCE],
        link_data={
            "length": [line.km for line in lines],
            "breaker": ["from" if line.device in {"breaker", "fuse"} else None for line in lines],
            "switch": ["from" if line.device == "switch" else None for line in lines],
        },
    ).with_rates(
        per_km=[line.faults_per_km for line in lines], mttr=[line.repair_hours for line in lines]
    )
    customers = {line.downstream: line.customers for line in lines}
    study = netrel.service(
        network, demand=customers, customers=customers, switching=switching, rtol=0
    )
    return Indices(study.saifi, study.saidi)


def opendss_indices(lines: list[Line]) -> Indices:
    """A line goes by the name of its downstream bus. All its faults are permanent."""
    commands = ["Clear", f"New Circuit.feeder bus1={SOURCE} basekv=12.47"]
    for line in lines:
        name = line.downstream
        commands.append(
            f"New Line.{name} bus1={line.upstream} bus2={name} length={line.km} units=km "
            f"faultrate={line.faults_per_km} pctperm=100 repair={line.repair_hours}"
        )
        if kind := {"breaker": "Relay", "fuse": "Fuse"}.get(line.device):
            commands.append(f"New {kind}.{name} monitoredobj=Line.{name} monitoredterm=1")
        if line.customers:
            commands.append(f"New Load.{name} bus1={name} kv=12.47 numcust={line.customers}")
    commands.append(f"New EnergyMeter.head element=Line.{lines[0].downstream} terminal=1")
    # The devices have no ratings, so they must not act on the currents of the power flow.
    for command in [*commands, "Set controlmode=off", "Solve", "RelCalc"]:
        dss.Text.Command(command)
    dss.Meters.First()
    return Indices(dss.Meters.SAIFI(), dss.Meters.SAIDI())


def feeder_beside_opendss() -> None:
    lines = random_feeder()
    unswitched = with_switches_as(None, lines)
    never, at_once = opendss_indices(unswitched), opendss_indices(with_switches_as("fuse", lines))
    delayed = Indices(never.saifi, at_once.saidi + SWITCHING_HOURS * (never.saifi - at_once.saifi))

    titles = "SAIFI, netrel", "SAIFI, OpenDSS", "SAIDI, netrel", "SAIDI, OpenDSS"
    header(f"a feeder of {len(lines)} lines, whose switches open", *titles)
    for name, ours, theirs in (
        ("never", netrel_indices(unswitched), never),
        ("at once", netrel_indices(lines, 0), at_once),
        (
            f"after {SWITCHING_HOURS} h (OpenDSS: from the rows above)",
            netrel_indices(lines, SWITCHING_HOURS),
            delayed,
        ),
    ):
        insist_on_agreement(f"SAIFI, {name}", ours.saifi, theirs.saifi, FIRST_ORDER_RTOL)
        insist_on_agreement(f"SAIDI, {name}", ours.saidi, theirs.saidi, FIRST_ORDER_RTOL)
        row(name, *(f"{it:.5f}" for it in (ours.saifi, theirs.saifi, ours.saidi, theirs.saidi)))
