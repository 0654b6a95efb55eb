"""The command that gives how much demand is lost, by whom, and because of what."""

import math
from typing import Any

import click
from click import Option, Parameter

import netrel
from netrel._cli.cut_off import CutOff, opening, study_without_faults
from netrel._cli.options import (
    DEMAND,
    OUTPUT,
    SOURCES,
    TIME,
    TOP,
    command,
    limits,
    refuse_together,
    rtol_option,
)
from netrel._cli.report import Record, Report, Rows, shown_amount
from netrel._cli.request import Request, best_so_far
from netrel._network.components import short_names
from netrel._network.items import component_positions
from netrel._network.network import columns_of
from netrel._studies.protection import Protection
from netrel._studies.results import INDICES
from netrel._studies.tables import ComponentLosses, Consumers, is_too_rough
from netrel._studies.wording import yearly_unit

SERVICE_RTOL = 1e-4

STUDY: list[Parameter] = [
    DEMAND,
    Option(["--customers"], metavar="COLUMN", help="The node column with their numbers."),
    Option(
        ["--traffic"],
        type=click.Choice(["file", "all"]),
        help="Study the file's traffic, or 1 between all pairs of nodes, instead of the supply.",
    ),
    Option(
        ["--switching"],
        type=float,
        metavar="HOURS",
        help="How long it takes to isolate a fault and to bring in the standby links.",
    ),
]


@command(
    *SOURCES,
    *STUDY,
    TIME,
    rtol_option(SERVICE_RTOL, "1e-4"),
    TOP,
    Option(
        ["--table"],
        type=click.Choice(["nodes", "pairs", "components", "indices"]),
        help="What --csv prints. Default: the nodes, or for traffic the pairs.",
    ),
    *OUTPUT,
    *limits(),
    examples=[
        "netrel service coast.csv --sources Aldport --rate 0.5 --mttr 12",
        "netrel service coast.csv --sources Aldport --without Northwick --json",
        "netrel service coast.csv --traffic all --csv --table components",
    ],
)
def service(options: dict[str, Any]) -> None:
    """How much demand is lost, by whom, and why.

    It gives the loss in a year, SAIFI, SAIDI, CAIDI and ASAI, the components that cost the most and
    the nodes that lose the most. Without sources, it is a study of the traffic between pairs of
    nodes. With --without, it first says who is cut off, which needs no probabilities.
    """
    if options["table"] and not options["csv"]:
        raise click.UsageError("--table needs --csv.")
    request = Request(options, is_study=True)
    if request.out and (gap := _missing_probability(request)):
        if options["table"] in ("components", "indices"):
            raise gap
        report = _cut_off_alone(request, options)
        report.notes.append(f"there are no indices, since {gap}")
        report.print(options)
        return
    study, report = study_and_report(request, options)
    if options["table"] == "indices":
        report.record = _flat_indices(study)
    else:
        _add_tables(report, study, options)
    report.print(options)


def _add_tables(report: Report, study: netrel.Service, options: dict[str, Any]) -> None:
    """Add the ranked tables, each with a note on how far it can be trusted."""
    components, consumers = _component_rows(study.components), _consumer_rows(study)
    tables = [components, consumers]
    if options["csv"]:
        tables = [_chosen(options["table"] or consumers.name, tables)]
    for rows in tables:
        table = study.components if rows is components else study.consumers
        is_rough = _is_too_rough(table)
        if is_rough:
            report.notes.append(
                f"the {rows.name} cannot be ranked, since their errors are too large"
            )
        elif table.error.any():
            meaning = "may be too high or too low" if rows is components else "are lower bounds"
            report.notes.append(f"not exact: the losses of the {rows.name} {meaning}")
        # A script gets each row's error, and can judge for itself.
        if not is_rough or options["json"] or options["csv"]:
            report.tables.append(rows)


def _is_too_rough(table: ComponentLosses | Consumers) -> bool:
    if isinstance(table, ComponentLosses):
        return is_too_rough(table.improvement, table.error)
    # What is never served is known exactly, and would make any error look small.
    demand = table.demand * (table.unavailability < 1)
    return is_too_rough(demand * table.unavailability, demand * table.error)


def study_and_report(request: Request, options: dict[str, Any]) -> tuple[netrel.Service, Report]:
    """The study that the options ask for, or the best at a limit, and a report of its indices."""
    arguments = _question(request, options) | request.limits
    arguments["out"] = request.out
    arguments |= {name: options[name] for name in ("switching", "time", "rtol")}
    study, error = best_so_far(netrel.Service, lambda: netrel.service(request.network, **arguments))
    # A study that is stopped may not have come to all who are cut off.
    cut_off = CutOff.of(study)._replace(is_complete=error is None)
    report = opening(request, cut_off if error is None or study.cut_off else None, options)
    report.error = error
    report.facts["service"] = study.question
    if request.time is not None:
        report.facts["time"] = f"{request.time:g}"
    if study.rest is not None:
        report.facts["figures"] = "for the rest, without what is cut off"
    report.facts |= (study.rest or study)._figures()
    report.record |= _heading(request, study)
    if options["csv"]:
        report.record |= _flat_indices(study)
    else:
        report.record |= _indices(study) | {"rest": study.rest and _indices(study.rest)}
    return study, report


def _heading(request: Request, study: netrel.Service) -> Record:
    units = {"unit": study.unit, "yearly_unit": yearly_unit(study.unit)}
    return {"question": study.question, "time": request.time} | units


def _question(request: Request, options: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `netrel.service` that say what is to be served, if the options do."""
    for name in ("sources", "demand", "customers"):
        refuse_together(options, "traffic", name)
    own = request.network.traffic
    if options["traffic"] == "file" and not own:
        raise netrel.InputError("the file has no traffic: --traffic all takes all pairs of nodes")
    if options["traffic"]:
        return {"traffic": own if options["traffic"] == "file" else "all"}
    supply = {name: options[name] for name in ("demand", "customers")}
    if request.sources or any(supply.values()):
        return {"sources": request.sources} | supply
    # Left to itself, the library would take the sources that --no-sources has set aside.
    return {"traffic": own or "all"} if options["no_sources"] else {}


def _chosen(name: str, tables: list[Rows]) -> Rows:
    for rows in tables:
        if rows.name == name:
            return rows
    names = " and ".join(rows.name for rows in tables)
    raise netrel.InputError(f"there is no --table {name} here, only {names}")


def _indices(study: netrel.Service) -> Record:
    record: Record = {name: getattr(study, name) for name in INDICES}
    return record | {"unserved_bounds": list(study.unserved_bounds), "exact": study.exact}


def _flat_indices(study: netrel.Service) -> Record:
    """The indices as one row of CSV."""
    record = _indices(study)
    record["unserved_low"], record["unserved_high"] = record.pop("unserved_bounds")
    record |= {"unit": study.unit, "never_served": study.never_served}
    return record | {f"rest_{name}": getattr(study.rest or study, name) for name in INDICES}


def _label_cells(table: Consumers, position: int) -> Record:
    label: Any = table.labels[position]
    return {"from": label[0], "to": label[1]} if table.are_pairs else {"node": label}


def _consumer_rows(study: netrel.Service) -> Rows:
    """The nodes or pairs by their loss, then those never served, and last those that lose nothing.

    At the top, those never served would hide the rest.
    """
    table, cut_off = study.consumers, set(study.cut_off)
    names = [
        "demand",
        "customers",
        "yearly",
        "hours",
        "unavailability",
        "error",
        "frequency",
        "duration",
    ]
    columns = {name: getattr(table, name).tolist() for name in names}
    titles = {"yearly": f"{yearly_unit(study.unit)} a year", "hours": "hours a year"}
    if not all(map(math.isnan, columns["frequency"])):
        titles |= {"frequency": "times a year", "duration": "hours each"}
    mark = "" if study.exact else "~"

    def record(position: int) -> Record:
        values = {name: column[position] for name, column in columns.items()}
        flags = {"cut_off": table.labels[position] in cut_off, "exact": study.exact}
        return _label_cells(table, position) | values | flags

    def cells(position: int) -> dict[str, str]:
        row = {title: str(label) for title, label in _label_cells(table, position).items()}
        return row | {
            title: mark + shown_amount(columns[name][position]) for name, title in titles.items()
        }

    def group(position: int) -> int:
        return 1 if table.labels[position] in cut_off else 0 if columns["yearly"][position] else 2

    order = sorted(table.ranking(), key=group)
    name, heads = ("pairs", ["from", "to"]) if table.are_pairs else ("nodes", ["node"])
    title = f"The {name} that lose the most"
    return Rows(name, [*heads, *names, "cut_off", "exact"], order, record, cells, title)


def _component_rows(table: ComponentLosses) -> Rows:
    names = short_names(table.components)
    measures = ["yearly", "improvement", "error", "birnbaum", "birnbaum_error"]
    columns = {measure: getattr(table, measure).tolist() for measure in measures}

    def record(position: int) -> Record:
        values = {measure: column[position] for measure, column in columns.items()}
        return {"component": names[position]} | values

    def cells(position: int) -> dict[str, str]:
        values = record(position)
        yearly = "~" * bool(values["error"]) + shown_amount(values["yearly"])
        while_down = "~" * bool(values["birnbaum_error"]) + shown_amount(values["birnbaum"])
        return {
            "component": names[position],
            f"{yearly_unit(table.unit)} a year": yearly,
            f"{table.unit or 'demand'} lost while down": while_down,
        }

    title = "The components whose faults cost the most"
    return Rows("components", ["component", *measures], table.ranking(), record, cells, title)


def _missing_probability(request: Request) -> netrel.InputError | None:
    """The error that names a component without a probability and says how to give it one."""
    columns = columns_of(request.network)
    try:
        columns.probabilities(down=component_positions(columns, request.out_places))
    except netrel.InputError as error:
        return error
    return None


def _cut_off_alone(request: Request, options: dict[str, Any]) -> Report:
    """Who is cut off, which is all that can be said of a file without probabilities."""
    # These options change nothing here, but a wrong one is still a mistake.
    if options["switching"] is not None:
        Protection(request.network).switching_hours(options["switching"])
    settings = {name: options[name] for name in ("time", "rtol")}
    study = study_without_faults(request, **_question(request, options), **settings)
    table, cut_off = study.consumers, set(study.cut_off)
    report = opening(request, CutOff.of(study), options)
    report.facts["service"] = study.question
    report.record |= _heading(request, study) | dict.fromkeys([*_indices(study), "rest"])
    report.record["total"] = study.total

    def record(position: int) -> Record:
        amounts = {name: float(getattr(table, name)[position]) for name in ("demand", "customers")}
        return _label_cells(table, position) | amounts

    if options["csv"]:
        name, heads = ("pairs", ["from", "to"]) if table.are_pairs else ("nodes", ["node"])
        order = [position for position in table.ranking() if table.labels[position] in cut_off]
        rows = Rows(name, [*heads, "demand", "customers"], order, record, lambda _: {})
        report.tables = [_chosen(options["table"] or name, [rows])]
    return report
