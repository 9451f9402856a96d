"""Decides whether PDs are fractions, percentages or basis points.

A percentage read as a fraction is 100 times too high, and turns every light green. So a unit that
the cells do not state is held against the defaults that were observed.
"""

import math
from collections.abc import Mapping, Sequence
from statistics import median

from pdlights.common.wording import name_key
from pdlights.portfolio.book import PD_UNITS
from pdlights.reading.cells.numbers import Amount
from pdlights.reading.log import excerpt
from pdlights.reading.roles import Role
from pdlights.reading.row_numbering import number_rows
from pdlights.reading.tables import InputTable
from pdlights.reading.tallies import DatedTally, RatedTally, Tally

UNIT_NAMES = {
    "fraction": "fractions",
    "percent": "percentages",
    "per mille": "per mille",
    "bp": "basis points",
}
# Units are 100 apart, so a forecast that is off by more than 10 is nearer to the next unit.
HALFWAY = 10
SPARE = 2  # defaults that chance may add or withhold in a small portfolio
LOWEST_USUAL_PD = 3e-5  # a tenth of the Basel II floor
HIGH_PD = 0.1
Forecasts = Mapping[DatedTally, Amount]  # each tally's PD as written


class UnitFit:
    """How PDs in a unit compare with the observed defaults, leaving out grades in default."""

    def __init__(self, forecasts: Forecasts, unit: str) -> None:
        pds = [(float(written.fraction(unit)), one) for one, written in forecasts.items()]
        self.too_high = sum(pd > 1 for pd, _ in pds)
        # The latest cohorts may have no outcomes yet, which says nothing of the unit.
        last = max({one.period for _, one in pds if one.defaults and one.period}, default=None)
        self._rows = [
            (pd * one.mean_share, one.obligors or 0, one.defaults)
            for pd, one in pds
            if 0 < pd < 1 and one.defaults is not None
            if one.defaults or not (last and one.period and last < one.period)
        ]
        self.expected, self.observed = self._totals(0)
        self.lowest = min((pd * one.mean_share for pd, one in pds if 0 < pd < 1), default=1)
        self.highest = max((pd * one.mean_share for pd, one in pds if pd < 1), default=0)

    def __str__(self) -> str:
        return f"{self.expected:,.1f} defaults, where there were {self.observed:,.0f}"

    def _totals(self, from_pd: float) -> tuple[float, float]:
        rows = [row for row in self._rows if row[0] >= from_pd]
        return sum(pd * n for pd, n, _ in rows), sum(d for _, _, d in rows)

    def is_far_too_high(self, from_pd: float = 0, spare: float = SPARE) -> bool:
        expected, observed = self._totals(from_pd)
        return expected > HALFWAY * (observed + spare)

    @property
    def suggests_larger_unit(self) -> bool:
        is_far_too_low = self.observed > HALFWAY * self.expected + SPARE
        return self.highest <= 0.01 and (is_far_too_low or self.lowest < LOWEST_USUAL_PD)

    @property
    def distance(self) -> float:
        """How far the fit is from a perfect 0. PDs too low to be anyone's count against it."""
        misfit = abs(math.log((self.expected + 1) / (self.observed + 1)))
        return misfit + (self.lowest < LOWEST_USUAL_PD)


def read_pds(table: InputTable, tallies: Sequence[DatedTally]) -> list[RatedTally]:
    """The tallies with their PDs as fractions. One that has a problem gets none."""
    forecasts = {tally: tally.written_pd for tally in tallies if tally.written_pd}
    bare = {tally: pd for tally, pd in forecasts.items() if pd.unit is None and pd.value}
    unit = _unit_of_bare_numbers(bare, forecasts, table) if bare else "fraction"
    fractions = {one: pd.fraction(unit or "") for one, pd in forecasts.items() if unit or pd.unit}
    for tally in [tally for tally, pd in fractions.items() if pd > 1]:
        _problem(tally, "is more than 100%", "Correct it, or its unit.", table)
        del fractions[tally]
    rated = [RatedTally(**vars(tally), highest_pd=fractions.get(tally)) for tally in tallies]
    pds = [tally.pd for tally in rated if tally.pd is not None]
    if bare and pds and unit and unit != "fraction":
        span = f"from {100 * min(pds):.4g}% to {100 * max(pds):.4g}%"
        table.log.note(f"PDs were read as {UNIT_NAMES[unit]}: {span}.")
    fit = UnitFit(forecasts, unit or "fraction")
    if fit.observed and fit.is_far_too_high(spare=SPARE / 4):
        table.log.warn(
            f"the PDs predict {fit}. Check the unit of the PDs, and that the obligors are counts."
        )
    return rated


def _written(tally: Tally) -> str:
    return excerpt(tally.row.cells.get(Role.PD) or tally.row.cells[Role.EXPECTED])


def _problem(tally: Tally, cause: str, remedy: str, table: InputTable) -> None:
    table.log.problem(f"the PD {_written(tally)} {cause}", remedy, tally.row, Role.PD)


def _unit_of_bare_numbers(bare: Forecasts, forecasts: Forecasts, table: InputTable) -> str | None:
    """The unit of the PDs that name none. None where the cells disagree, which is reported."""
    in_header = table.layout.unit(Role.PD)
    option = table.interview.option("pd-unit", PD_UNITS)
    given = option.value
    in_cells = {pd.unit for pd in forecasts.values()} - {None}
    if given and option.is_fresh:
        if in_header not in (None, given):
            table.log.warn(f"the unit {given} overruled the header of the PDs, as asked.")
        return given
    if in_cells and in_cells != {in_header or given or "fraction"}:
        remedy = "Write all PDs the same way."
        for tally in bare:
            _problem(tally, "has no unit, though others have one", remedy, table)
        return None
    if in_header:
        return _check_header_unit(bare, in_header, given, table)
    unit = given or "fraction"
    fit = UnitFit(bare, unit)
    if fit.too_high:
        # One slip among good fractions is a fault in its cell, not a sign of another unit.
        is_slip = (
            2 * fit.too_high < len(bare) and fit.observed and _best_unit(bare, 1, unit) == unit
        )
        if is_slip or UnitFit(bare, "bp").too_high:
            return unit
        return _ask(bare, "is above 100%", unit, table)
    if other := _unit_as_before(bare, unit, table):
        return _ask(bare, "is far from the workbook's earlier PDs", unit, table, other)
    if doubt := _doubt(fit, unit, table.header.is_clean and not given):
        return _ask(bare, doubt, unit, table)
    return unit


def _unit_as_before(bare: Forecasts, unit: str, table: InputTable) -> str | None:
    """The unit that agrees with the grades' PDs of other periods, if this one does not."""
    periods = {one.period for one in bare}
    earlier = {
        (name_key(portfolio), name_key(row.grade)): row.pd
        for row in table.interview.given.book.rows
        for portfolio in (row.portfolio, "")  # a scale may be for all portfolios
        if row.period not in periods and isinstance(row.pd, float) and 0 < row.pd < 1
    }
    pairs = [
        (written, pd)
        for one, written in bare.items()
        if (pd := earlier.get((name_key(one.portfolio), name_key(one.grade))))
    ]
    for other in (one for one in PD_UNITS if pairs and one != unit):
        if 1 / 3 < median(float(now.fraction(other)) / then for now, then in pairs) < 3:
            return other
    return None


def _doubt(fit: UnitFit, unit: str, is_clean: bool) -> str | None:
    """The doubt about the unit, if any. Under the product's own headings, it must be strong."""
    if unit != "fraction" and fit.suggests_larger_unit:
        return "may be a fraction" if unit == "percent" else "may be a fraction or a percentage"
    smaller = "may be a percentage" if unit == "fraction" else "may be in basis points"
    fits_smaller_unit = fit.lowest / 100 >= LOWEST_USUAL_PD and fit.highest >= HIGH_PD / 10
    if unit == "bp":
        return None
    if not fit.expected:  # a master scale on its own
        return smaller if fit.lowest >= 0.01 and not is_clean and fit.highest else None
    if not fit.is_far_too_high():
        return None
    if not fit.observed:  # a cohort with no outcomes yet; every unit gives the same lights
        return smaller if fit.lowest >= 0.01 and not is_clean else None
    high_grades_lack_defaults = fit.is_far_too_high(from_pd=HIGH_PD)
    grounds = [high_grades_lack_defaults, fits_smaller_unit]
    return smaller if all(grounds) or (any(grounds) and not is_clean) else None


def _best_unit(bare: Forecasts, slips: float = 0, first: str = "fraction") -> str:
    """The unit that fits best. `slips` is the share of the PDs that may be above 100%."""
    fits = {unit: UnitFit(bare, unit) for unit in dict.fromkeys([first, *PD_UNITS])}
    possible = [unit for unit, fit in fits.items() if fit.too_high <= slips * len(bare)]
    # Where all who have a PD of 1 defaulted, that is a default grade, whose defaults tell nothing.
    ones = [one for one, pd in bare.items() if pd.value == 1]
    in_default = set(ones) if all(one.defaults == one.obligors for one in ones) else set()
    if not any(one.defaults for one in bare if one not in in_default):
        return possible[0]
    return min(possible, key=lambda unit: fits[unit].distance)


def _ask(bare: Forecasts, doubt: str, unit: str, table: InputTable, proposal: str = "") -> str:
    """Ask for the unit, with the highest PD that is not 100% as the example of the doubt."""
    example = max(bare, key=lambda one: bare[one].value * (bare[one].fraction(unit) != 1))
    number_rows(table, [example.row])
    place = table.log.where(example.row, Role.PD).removeprefix(table.log.place).lstrip(", ")
    proposal = proposal or _best_unit(bare)
    fit = UnitFit(bare, proposal)
    prediction = f" and predict {fit}" if fit.expected else ""
    text = f"In which unit are the PDs? In {place}, {_written(example)} {doubt}."
    highest = f"{100 * float(bare[example].fraction(proposal)):.4g}%"
    reason = f"As {UNIT_NAMES[proposal]} they reach {highest}{prediction}."
    return table.interview.ask("pd-unit", text, PD_UNITS, proposal, reason, memo=None) or proposal


def _check_header_unit(
    bare: Forecasts, in_header: str, given: str | None, table: InputTable
) -> str:
    """The heading's unit, unless "PD (%)" is over fractions that have lost their number format."""
    are_fractions = (
        in_header == "percent"
        and UnitFit(bare, in_header).suggests_larger_unit
        and not UnitFit(bare, "fraction").is_far_too_high(spare=SPARE / 4)
    )
    if are_fractions and given == "fraction":
        table.log.note("PDs were read as fractions, as the setting says, despite their header.")
        return given
    if are_fractions:
        return _ask(bare, "may be a fraction, despite its heading", in_header, table)
    if given not in (None, in_header):
        table.log.note(
            f"its header gives the unit of the PDs, so the setting {given} was set aside."
        )
    return in_header
