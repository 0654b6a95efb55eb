"""The probability that a table gives to each link or node, where its columns offer several."""

import re

from netrel._base.options import option
from netrel._io.columns.constants import are_power, constants_in, is_rate_times_repair
from netrel._io.columns.repairs import Repairs, repair_columns
from netrel._io.columns.table import Column, Table, quoted
from netrel._io.draft import Draft
from netrel._network.meanings import Meaning, normalised
from netrel._probability.values import Probability

# A title such as "prob" does not say whether it is p or q, and an mttf is of no use without an
# mttr. Such columns are not read, but get a warning.
_PROBABILITY_HINT = re.compile(r"prob|mt[tb][fr]|fail|avail|reliab|uptime")
_PARTS_OF_REPAIRS = (Meaning.MTTF, Meaning.MTTR, Meaning.FAILURE_RATE, Meaning.REPAIR_RATE)


class ProbabilityReader:
    """Reads the probabilities in one table, of a draft's links or of its nodes.

    A column that the options name is the only one read. Otherwise each row takes its p or q under
    a firm title, or else its rates or mean times. A usual title for p or q counts only in a table
    that has neither.
    """

    def __init__(self, table: Table, draft: Draft, *, is_for_links: bool) -> None:
        self._table, self._draft, self._options = table, draft, draft.options
        self._is_for_links = is_for_links
        self._found: dict[int, Probability] = {}
        self._advice = (
            f"set {option('p')}, {option('q')} or {option('mttf')} and {option('mttr')} "
            "to the names that should be read"
            if is_for_links
            else "a node takes one of reliability, unreliability, or mttf with mttr"
        )

    def probabilities(self) -> dict[int, Probability]:
        table, options = self._table, self._options
        if self._is_for_links and (name := options.q if options.p is None else options.p):
            if column := table.called(name):
                column.meaning = Meaning.Q if options.p is None else Meaning.P
            return constants_in(table, [column] if column else [], options)
        repairs = repair_columns(table, self._draft, is_for_links=self._is_for_links)
        are_times_named = self._is_for_links and (options.mttf, options.mttr) != (None, None)
        columns = [] if are_times_named else self._columns_of_constants(repairs)
        firm = [column for column in columns if column.is_firm]
        self._found = constants_in(table, firm, options)
        if repairs is not None:
            self._add_repairables(repairs, firm)
        elif firm:
            self._warn_of_hours_a_year(firm)
        # An "uptime" on the nodes of a graph may be a result, so they do not fail by it.
        elif columns and (self._is_for_links or table.is_joined):
            with table.passing_over(columns, options.warnings):
                self._add(constants_in(table, columns, options), columns)
        elif not are_times_named:
            self._warn_of_hints()
        return self._found

    def _columns_of_constants(self, repairs: Repairs | None) -> list[Column]:
        """The columns of p and of q, without those that only have such a title."""
        warnings, columns = self._options.warnings, self._table.with_meaning(Meaning.P, Meaning.Q)
        others = [column for column in columns if normalised(column.title) in ("p", "q")]
        if not self._is_for_links:
            warnings += (
                f"{self._table.describe(column)} is not read; "
                "call it reliability or unreliability if the nodes can fail"
                for column in others
            )
        elif are_power(others, self._options):
            warnings.append(
                f"{quoted(others)} cannot be probabilities, so they are kept as data; "
                f"set {option('percent', True)} if they are percentages"
            )
        else:
            others = []
        for column in columns:
            if repairs is not None and is_rate_times_repair(column, repairs, self._options):
                others.append(column)
                if column.unit is None:
                    warnings.append(
                        f"{column.title!r} is in hours a year and no probability, "
                        f"so {quoted(repairs.columns)} are read"
                    )
        return [column for column in columns if column not in others]

    def _add_repairables(self, repairs: Repairs, constants: list[Column]) -> None:
        """Add the components in the rows to which the columns of `constants` have given nothing."""
        if not self._found.keys().isdisjoint(repairs.rows):
            self._options.warnings.append(
                f"{quoted(constants)} is read, and not the mean times or rates beside it; "
                f"{self._advice}"
            )
        with self._table.passing_over(repairs.columns, self._options.warnings):
            components = ((row, repairs.at(row)) for row in repairs.rows if row not in self._found)
            if self._add({row: p for row, p in components if p is not None}, repairs.columns):
                repairs.accept()

    def _add(self, more: dict[int, Probability], columns: list[Column]) -> bool:
        """Take what these `columns` give, and say whether anything was taken.

        A `p` or `q` of the user's counts before usual titles if it would otherwise go to no link.
        """
        options = self._options
        may_give_way = self._is_for_links and not self._table.is_joined and bool(options.fill)
        is_complete = len(more) + len(self._found) == len(self._draft.links)
        if more and may_give_way and is_complete and not all(column.is_firm for column in columns):
            options.warnings.append(
                f"{quoted(columns)} can give the probabilities, but "
                f"{option(next(iter(options.fill)))} is set, so that is taken instead"
            )
            return False
        self._found |= more
        return bool(more)

    def _warn_of_hours_a_year(self, columns: list[Column]) -> None:
        """Beside a failure rate, a bare unavailability is often in hours a year."""
        rates = self._table.with_meaning(Meaning.FAILURE_RATE)
        for column in columns if rates else ():
            if normalised(column.title) == "unavailability" and column.unit is None:
                self._options.warnings.append(
                    f"{column.title!r} is read as a probability, and {quoted(rates)} is not; if it "
                    "is in hours a year, put (h/yr) in its title"
                )

    def _warn_of_hints(self) -> None:
        # Half of a pair of rates is there for `with_rates`. Links that it leaves without a
        # probability are an error later, unless the user has given one for all.
        is_noticed_later = self._is_for_links and not self._options.fill
        for column in self._table.columns:
            title = normalised(column.title)
            if column.meaning in _PARTS_OF_REPAIRS:
                is_hint = not is_noticed_later and title != "rate"
            else:
                is_time_down = column.meaning is Meaning.Q and title != "q"
                is_hint = is_time_down or _PROBABILITY_HINT.search(title) is not None
            if is_hint and column.filled and not (column.is_plain_data or column.is_used):
                self._options.warnings.append(
                    f"{self._table.describe(column)} is not read; {self._advice}"
                )
