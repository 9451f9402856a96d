"""Brings a table into its plain shape, where periods or a matrix run across its columns."""

from collections import defaultdict
from dataclasses import replace

from pdlights.common.wording import name_key
from pdlights.portfolio.periods import ANY_PERIOD
from pdlights.reading.layout import When, earliest_first
from pdlights.reading.proposing.assignment import RoleAssignment
from pdlights.reading.proposing.samples import ColumnSample, are_equal
from pdlights.reading.roles import OUTCOMES, Role


def count_beside_sum(table: RoleAssignment) -> None:
    """Head the count of a default flag as a plain count, where the flag's sum stands beside it."""
    sums = [one for one in table.free if {"default", "sum"} <= one.hints]
    counts = [one for one in table.free if {"default", "count"} <= one.hints and one not in sums]
    if sums and counts:
        table.columns = [replace(c, heading="count") if c in counts else c for c in table.columns]
        table.header = replace(table.header, candidates=table.header.without(Role.DEFAULTS))


def stack_periods(table: RoleAssignment) -> None:
    """Put the columns of one heading under each other, where periods run across the columns."""
    groups: defaultdict[str, dict[When, ColumnSample]] = defaultdict(dict)
    was_wide = any(one.when and one.answer for one in table.columns)
    for column in table.columns:
        is_declined = column.was_left_unread and not was_wide
        if column.when and not is_declined and column.indexes[0] not in table.circumstances.named:
            groups[column.stem][column.when] = column
    series = {stem: own for stem, own in groups.items() if len(own) > 1 or stem == ANY_PERIOD}
    if not series:
        return
    members = [column for group in series.values() for column in group.values()]
    rest = [column for column in table.columns if column not in members]
    counts = [one for one in rest if one.is_count and not one.is_serial]
    counts = [one for one in counts if not one.says("grade portfolio pd")]
    has_outcome = counts or any(one.is_share and one.suggests(Role.RATE) for one in rest)
    # One such heading beside other counts is a count at two dates, or a PD at two dates.
    if len(series) == 1 and ANY_PERIOD not in series and has_outcome:
        return
    is_counted = ANY_PERIOD in series or any(c.says("count obligor default rate") for c in members)
    if not is_counted and any(one.is_yes_or_no and one.suggests(Role.FLAG) for one in rest):
        return  # a list of obligors, with figures such as their turnover by year
    if any((one.filled and not one.is_numeric) or one.suggests(Role.GRADE) for one in members):
        return
    sums = (
        [*map(sum, zip(*(c.numbers for c in g.values()), strict=True))] for g in series.values()
    )
    is_summed = any(are_equal(total, one.numbers) for total in sums for one in counts)
    if table.header.is_complete and not is_summed:
        return
    # Other counts are totals or means over the periods.
    rest = [one for one in rest if one not in counts or one not in table.free or one.is_period]
    shared = set.intersection(*map(set, series.values()))
    times = len(shared) or min(map(len, series.values()))
    stacked = {one: replace(one, cells=one.cells * times) for one in rest}
    for stem, group in series.items():
        whens = sorted(shared or group, key=earliest_first)[:times]
        heading = stem.replace(ANY_PERIOD, "").strip() or table.circumstances.name
        indexes = tuple(column.indexes[0] for column in group.values())
        cells = [cell for when in whens for cell in group[when].cells]
        model = max(group.values(), key=lambda one: bool(one.answer))
        whole = replace(model, indexes=indexes, heading=heading, cells=cells)
        stacked |= dict.fromkeys(group.values(), whole)
    period = ColumnSample((), "", [str(when) for when in whens for _ in range(table.rows)])
    table.columns = [*dict.fromkeys(stacked.values()), period]
    table.taken = {role: stacked.get(one, one) for role, one in table.taken.items()}
    table.taken[Role.PERIOD] = period
    table.header = replace(table.header, candidates=table.header.without(Role.OBLIGORS))
    table.is_wide = True


def join_moves(table: RoleAssignment) -> None:
    """Give the role of moves to the counts under headings that repeat a column's grades."""
    if table.is_wide or table.has(*OUTCOMES, Role.FLAG, Role.MOVES):
        return
    for grade in table.held_by(Role.GRADE) or table.free:
        own = [one for one in table.free if name_key(one.heading) in grade.distinct]
        counts = [one for one in table.free if own and (one.is_count or not one.filled)]
        own = [one for one in own if one in counts]
        if len(own) > max(len(grade.distinct) / 2, 1):
            ends = [one for one in counts if one.indexes > own[0].indexes and one.heading]
            ends = [e for e in ends if e.says("default") or not e.says("count obligor sum amount")]
            moves = [one for one in dict.fromkeys(own + ends) if one is not grade]
            table.columns = [one for one in table.columns if one not in moves]
            table.taken[Role.MOVES] = ColumnSample(tuple(one.indexes[0] for one in moves), "", [])
            table.reasons[Role.MOVES] = "The counts stand in a matrix of grades against grades."
            return
