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
from netrel._studies.results import INDICES
from netrel._studies.tables import ComponentLosses, Consumers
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
    request = Request(options, keeps_out_items=True)
    if request.out and (gap := _missing_probability(request)):
        report = _cut_off_alone(request, options)
        report.notes.append(f"there are no indices, since {gap}")
        report.print(options)
        return
    study, report = study_and_report(request, options)
    consumers, components = _consumer_rows(study), _component_rows(study.components)
    report.tables = [components, consumers]
    if options["table"] == "indices":
        report.record, report.tables = _flat_indices(study), []
    elif options["csv"]:
        report.tables = [_chosen(options["table"] or consumers.name, report.tables)]
    report.print(options)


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
    report.record |= {"question": study.question, "time": request.time} | _indices(study)
    report.record |= {"unit": study.unit, "yearly_unit": yearly_unit(study.unit)}
    report.record["rest"] = study.rest and _indices(study.rest)
    if not study.exact:
        report.notes.append("not exact: in the tables, losses and hours are lower bounds")
    return study, report


def _question(request: Request, options: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `netrel.service` that say what is to be served."""
    for name in ("sources", "demand", "customers"):
        refuse_together(options, "traffic", name)
    own = request.network.traffic
    if options["traffic"] == "file" and not own:
        raise netrel.InputError("the file has no traffic: --traffic all takes all pairs of nodes")
    if request.sources and not options["traffic"]:
        return {"sources": request.sources} | {
            name: options[name] for name in ("demand", "customers")
        }
    if options["demand"] or options["customers"]:
        raise netrel.InputError("name the nodes that supply the others, with --sources")
    return {"traffic": own if own and options["traffic"] != "all" else "all"}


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


def _consumers(study: netrel.Service) -> Consumers:
    table = study.pairs if study.nodes is None else study.nodes
    assert table is not None
    return table


def _label_cells(table: Consumers, position: int) -> Record:
    label: Any = table.labels[position]
    return {"from": label[0], "to": label[1]} if table.are_pairs else {"node": label}


def _consumer_rows(study: netrel.Service) -> Rows:
    """The nodes or pairs by their loss. Those never served come last, or they hide the rest."""
    table, cut_off = _consumers(study), set(study.cut_off)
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

    order = sorted(table.ranking(), key=lambda position: columns["unavailability"][position] == 1)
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
    study = study_without_faults(request, **_question(request, options))
    table, cut_off = _consumers(study), set(study.cut_off)
    report = opening(request, CutOff.of(study), options)
    report.facts["service"] = report.record["question"] = study.question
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
