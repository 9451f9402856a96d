"""Every rule by which a column is proposed for a role. Its docstring is the reason that is shown.

Roles are given out in the order of ORDER. For each, the free columns pass through the rules:

1. MUST: the column is out unless this holds.
2. FITS: the same, but a table whose known headings give all that is needed is trusted, so that a
   faulty cell is reported as such and does not hide its column.
3. GROUND: a column stays in only with a known heading, or if one of these holds.
4. FACT, in the order written: where it holds for some columns, the others are out.
5. Only now does a known heading count, or an earlier answer in its place. Its column is read with
   no question, unless a RIVAL rule holds for another that is still in, or a FACT with a `doubt`
   fails for it. An earlier answer settles the doubts that are not in ASKED_EACH_TIME.
6. TIE, in the order written: as FACT. After that the leftmost column is proposed.
7. WITNESS, once all roles are given out: where it holds for a column that is not read, the role is
   asked about even under a known heading.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from itertools import compress, product
from statistics import fmean
from typing import TypeVar

from pdlights.reading.cells.flags import parse_flag, sounds_like_default
from pdlights.reading.cells.headings import horizon_months
from pdlights.reading.cells.hints import has_only, hints
from pdlights.reading.cells.texts import words
from pdlights.reading.limits import MAX_GRADES
from pdlights.reading.proposing import samples
from pdlights.reading.proposing.assignment import RoleAssignment as Table
from pdlights.reading.proposing.assignment import further_states, have_same_grades, reveals_defaults
from pdlights.reading.proposing.samples import ColumnSample as Column
from pdlights.reading.proposing.samples import (
    added,
    are_unique,
    complete_rows,
    explained_spread,
    forecast_fit,
    gives_whole_counts,
    is_quotient,
    total,
)
from pdlights.reading.roles import COHORT, OUTCOMES, Kind, Role, known_ranks


class Force(Enum):
    """How a rule acts on the columns, as the module's docstring lists."""

    MUST, FITS, GROUND, FACT, RIVAL, TIE, WITNESS = range(7)


Test = TypeVar("Test", bound="Check")
Check = Callable[[Column, Role, Table], float]  # true or false; in a tie, it may be a measure


@dataclass(frozen=True)
class Rule:
    """A test of a column for some roles. `doubt` is said where it fails for a likely column."""

    force: Force
    roles: tuple[Role, ...]
    holds: Check
    doubt: str


RULES: list[Rule] = []
ORDER = (
    *(Role.PERIOD, Role.YEAR, Role.PORTFOLIO, Role.SEGMENT, Role.ID, Role.RHO, Role.IN_DEFAULT),
    *(Role.FLAG, Role.GRADE, Role.END_GRADE, Role.DEFAULTS, Role.OBLIGORS, Role.WEIGHT),
    *(Role.SURVIVORS, Role.RATE, Role.PD, Role.EXPECTED, Role.NEW_DEFAULTS, Role.EXPOSURE),
    *(Role.PORTFOLIO, Role.SEGMENT),  # again, as their values show only against the grades
)
GRADES = (Role.GRADE, Role.END_GRADE)
HEAD_COUNTS = (Role.OBLIGORS, Role.DEFAULTS, Role.SURVIVORS)
EVENTS = (Role.FLAG, Role.DEFAULTS, Role.RATE)
PARTS = (Role.PORTFOLIO, Role.SEGMENT)
# The roles for which the wrong column can turn a light green.
CONTESTED = (*EVENTS, Role.GRADE, Role.OBLIGORS, Role.WEIGHT, Role.PD)
HINTED = tuple(role for role in Role if role.hints_for)
# For each role, the roles that leave no room for it.
EXCLUDED_BY = {
    Role.IN_DEFAULT: (Role.OBLIGORS, Role.FLAG, Role.ID, *OUTCOMES),
    Role.FLAG: (Role.MOVES, Role.IN_DEFAULT, *OUTCOMES),
    Role.END_GRADE: (Role.MOVES, Role.IN_DEFAULT),
    Role.DEFAULTS: (Role.MOVES, Role.IN_DEFAULT, Role.FLAG, Role.END_GRADE, Role.RATE),
    Role.OBLIGORS: (Role.WEIGHT,),
    Role.WEIGHT: (Role.OBLIGORS, Role.MOVES),
    Role.SURVIVORS: (Role.MOVES, Role.FLAG, Role.END_GRADE, Role.RATE),
    Role.RATE: (Role.MOVES, Role.FLAG, Role.END_GRADE, Role.DEFAULTS, Role.SURVIVORS),
    Role.PD: (Role.EXPECTED,),
    Role.EXPECTED: (Role.PD,),
}
MOST_STATES = 10
DEFAULT_LETTERS = {"d", "sd"}
CLEAR = 3  # of `leaning`: odds of 20 to 1
RISK_WEIGHTS = {0, 10, 20, 35, 45, 50, 65, 75, 85, 100, 150, 250}  # in percent, as Basel sets them
MORE = 1.25  # times the defaults; two definitions of default differ by less
# Of `forecast_fit`. PDs that are ten times too high or too low still reach the first.
SOME_FIT, GOOD_FIT = 0.15, 0.5
# Of `explained_spread`. A grade explains nearly all of its PDs' spread.
SOME_SPREAD, MOST_SPREAD = 0.6, 0.9


def rule(force: Force, *roles: Role, doubt: str = "") -> Callable[[Test], Test]:
    """Declare a rule for these roles."""

    def declare(test: Test) -> Test:
        RULES.append(Rule(force, roles, test, doubt))
        return test

    return declare


# What a column must be.


@rule(Force.MUST, *ORDER)
def role_is_needed(column: Column, role: Role, table: Table) -> bool:
    """The other roles leave room for it."""
    is_implied = role in HEAD_COUNTS and len(table.held_by(*HEAD_COUNTS)) == 2  # two give the third
    return not is_implied and not table.has(*EXCLUDED_BY.get(role, ()))


@rule(Force.MUST, *(role for role in ORDER if role not in CONTESTED))
def was_not_left_unread(column: Column, role: Role, table: Table) -> bool:
    """The analyst did not leave it unread before."""
    return not column.was_left_unread


@rule(Force.MUST, Role.PD, *EVENTS, doubt="covers another horizon than the figures to be tested")
def shares_the_horizon(column: Column, role: Role, table: Table) -> bool:
    """The PD and the outcome cover one horizon, or a year and a part of it."""
    if role is not Role.PD:
        has_one_year = any(one.horizon == 12 for one in table.suggesting(*EVENTS))
        return not (has_one_year and column.horizon and column.horizon > 12)
    windows = [one.horizon for one in table.held_by(*EVENTS) if one.horizon]
    is_alike = not column.horizon or all(column.horizon in (w, max(w, 12)) for w in windows)
    return is_alike and not column.says("cumulative")


@rule(Force.FITS, *HINTED)
def heading_allows_it(column: Column, role: Role, table: Table) -> bool:
    """Its heading does not say that it is something else."""
    others = "grade id period portfolio left" if role.kind in (Kind.COUNT, Kind.NUMBER) else ""
    return column.suggests(role) or not column.says(" ".join([*role.hints_against, others]))


@rule(Force.FITS, Role.FLAG)
def may_flag_defaults(column: Column, role: Role, table: Table) -> bool:
    """It is not just any flag, such as "SME flag"."""
    if column.says("default observed good stage") or names_a_default(column, role, table):
        return True
    return not column.says("warning") and (column.is_bare(role) or table.leaning(column) > -CLEAR)


@rule(Force.FITS, Role.RATE)
def may_be_a_rate_of_defaults(column: Column, role: Role, table: Table) -> bool:
    """It is not just any rate, such as "Approval rate"."""
    is_whole = all(gives_whole_counts(column, one.numbers) for one in table.held_by(Role.OBLIGORS))
    return column.says("default observed") or column.is_bare(role) or is_whole


@rule(Force.MUST, Role.PERIOD, Role.END_GRADE, *PARTS)
def worth_a_question(column: Column, role: Role, table: Table) -> bool:
    """It has a known heading, the rows need it, or there are questions anyway."""
    if column in table.headed_as(role) or not table.is_settled:
        return True
    if role is Role.PERIOD and not table.circumstances.has_period:
        return True
    if ids := table.likely(Role.ID):  # if they repeat, it has snapshots
        keys = [*ids, *table.headed_as(Role.PORTFOLIO)]
        return role is Role.PERIOD and not are_unique(keys, table.rows)
    keys = [one for key in (*COHORT, Role.GRADE) for one in table.likely(key)]
    is_counted = table.likely(Role.OBLIGORS)
    return bool(is_counted) and not are_unique([*keys, *table.held_by(Role.FLAG)], table.rows)


@rule(Force.MUST, Role.YEAR)
def period_lacks_its_year(column: Column, role: Role, table: Table) -> bool:
    """The quarters or months have no year of their own."""
    return any(not one.is_period for one in table.held_by(Role.PERIOD))


@rule(Force.MUST, Role.ID)
def is_no_count(column: Column, role: Role, table: Table) -> bool:
    """A heading such as "Kunden" is over ids, not over counts."""
    is_grouped = any(map(table.is_grouped, table.suggesting(Role.FLAG, Role.END_GRADE)))
    return column.says("id") or not column.is_count or not (table.lists_grades() or is_grouped)


@rule(Force.MUST, Role.IN_DEFAULT)
def table_is_a_scale(column: Column, role: Role, table: Table) -> bool:
    """The table has a PD for each grade, and no obligors."""
    is_counted = any(one.suggests(Role.OBLIGORS) for one in table.counts)
    return bool(table.forecasts) and not is_counted and table.lists_grades(column)


@rule(Force.MUST, Role.FLAG)
def has_few_states(column: Column, role: Role, table: Table) -> bool:
    """It sorts the rows into few states."""
    faulty = [number for number in column.finite if number not in (0, 1)]
    is_listing = table.has(Role.ID) and not table.headed_as(Role.OBLIGORS)
    if column in table.headed_as(role) and (is_listing or 10 * len(faulty) <= len(column.finite)):
        return True
    if column.says("default") and column.has_dates:
        return True
    if column.is_numeric and not column.is_yes_or_no:
        is_code = column.says("stage outcome") or set(column.finite) in ({1, 2}, {1, 2, 3})
        return is_code and len(column.distinct) <= min(MOST_STATES, table.rows / 2)
    return 0 < len(column.distinct) <= MOST_STATES


@rule(Force.MUST, Role.FLAG, Role.END_GRADE)
def grades_repeat(column: Column, role: Role, table: Table) -> bool:
    """The table has several rows for a grade, and no count of defaults."""
    is_needed = column.suggests(role) or table.has(Role.ID) or not table.counts_defaults
    return is_needed and not (table.is_wide or table.header.is_clean or table.lists_grades(column))


@rule(Force.FITS, Role.FLAG)
def is_no_grade(column: Column, role: Role, table: Table) -> bool:
    """It is not one of the grades, and no grade at the end tells the outcome."""
    labels = [one for one in table.labels if not one.suggests(role)][:20]
    if column.suggests(role) and not column.says("previous historic"):
        return column.is_numeric or not any(have_same_grades(one, column) for one in labels)
    return not column.suggests(Role.GRADE) and not any(further_states(a, labels) for a in labels)


@rule(Force.FITS, Role.GRADE)
def holds_labels(column: Column, role: Role, table: Table) -> bool:
    """Its values are labels, and no periods."""
    is_known = column in table.headed_as(role)
    is_few = len(column.distinct) <= MAX_GRADES or not table.has_states
    is_figure = column.is_numeric and column.says("pd count default") and not column.is_serial
    is_filled = len(column.filled) > (0 if is_known else table.rows / 2)
    return is_filled and is_few and not is_figure and (is_known or not column.is_period)


@rule(Force.MUST, Role.END_GRADE)
def has_the_same_grades(column: Column, role: Role, table: Table) -> bool:
    """It has the same grades as the column of the grade."""
    return any(
        have_same_grades(start, column)
        or (column in table.headed_as(role) and start.distinct & column.distinct)
        for start in table.held_by(Role.GRADE)
    )


@rule(Force.FITS, *HEAD_COUNTS)
def holds_counts(column: Column, role: Role, table: Table) -> bool:
    """Its values are whole numbers that do not just number the rows."""
    return column.is_count and (column.suggests(role) or not column.is_serial)


@rule(Force.MUST, Role.OBLIGORS)
def does_not_number_the_rows(column: Column, role: Role, table: Table) -> bool:
    """It holds no row numbers, as "#" or "No." may."""
    return column.says("obligor") or table.rows < 3 or column.finite != [*range(1, table.rows + 1)]


@rule(Force.MUST, Role.DEFAULTS)
def holds_no_rates(column: Column, role: Role, table: Table) -> bool:
    """It holds no rates, as "Default" may."""
    fractions = sum(number % 1 > 0 for number in column.finite)
    return table.header.is_clean or fractions <= max(len(column.finite) / 2, 1)


@rule(Force.MUST, Role.OBLIGORS)
def rows_are_groups(column: Column, role: Role, table: Table) -> bool:
    """Each grade and state has one row."""
    return all(map(table.is_grouped, table.held_by(Role.END_GRADE, Role.FLAG)[:1]))


@rule(Force.FITS, Role.OBLIGORS)
def includes_the_defaults(column: Column, role: Role, table: Table) -> bool:
    """It is no less than the defaults, and is not just the survivors."""
    defaults = table.held_by(Role.DEFAULTS)
    is_no_less = all(samples.mostly_within(one.numbers, column.numbers) for one in defaults)
    return is_no_less and not rate_shows_survivors(column, role, table)


@rule(Force.MUST, Role.WEIGHT)
def holds_weights(column: Column, role: Role, table: Table) -> bool:
    """Each row seems to stand for this many obligors."""
    is_weight = column.is_numeric and min(column.finite) >= 0 and not column.is_serial
    # Weights may be scaled to a mean or a highest of 1. Shares of the whole are far smaller.
    return table.has_states and is_weight and set(column.finite) != {1} and max(column.finite) >= 1


@rule(Force.MUST, Role.WEIGHT, doubt="seems to hold risk weights")
def holds_no_risk_weights(column: Column, role: Role, table: Table) -> bool:
    """It makes up for sampling, or else neither rises with the PDs nor is Basel's."""
    if column.says("sampling") or not column.says("weight") or not table.forecasts:
        return True
    flag = table.held_by(Role.FLAG, Role.END_GRADE)[0]
    rows = complete_rows(column.numbers, table.forecasts[0].numbers, flag.defaulted)
    survivors = [(weight, pd) for weight, pd, mark in rows if not mark]
    mean = fmean([weight for weight, _ in survivors] or [0])
    if 0 < fmean([weight for weight, _, mark in rows if mark] or [0]) < 0.9 * mean:
        return True
    percents = {round(weight * (100 if mean < 5 else 1)) for weight in column.finite}
    is_basels = percents <= RISK_WEIGHTS and bool(percents & {35, 75, 150})
    return not is_basels and sum((weight - 1.15 * mean) * pd for weight, pd in survivors) <= 0


@rule(Force.FITS, Role.PD, Role.RATE)
def holds_shares(column: Column, role: Role, table: Table) -> bool:
    """Its values may be probabilities, and are no grades or expected defaults."""
    is_grade = column.says("grade") and not column.says("pd rate") and not column.is_fraction
    return column.is_share and not is_grade and not is_pd_times_obligors(column, role, table)


@rule(Force.FITS, *PARTS)
def names_few_groups(column: Column, role: Role, table: Table) -> bool:
    """Its values are a few names."""
    if column in table.headed_as(role):
        return True
    is_name = not column.is_numeric or (column.is_count and not column.suggests(Role.OBLIGORS))
    is_few = 0 < 2 * len(column.distinct) <= max(table.rows, 2)
    return is_name and is_few and table.has(Role.GRADE, Role.PD)


# Grounds for proposing a column.


@rule(Force.GROUND, *(role for role in HINTED if role not in (Role.PERIOD, Role.END_GRADE)))
def heading_suggests_it(column: Column, role: Role, table: Table) -> bool:
    """Its heading suggests it."""
    return column.suggests(role)


@rule(Force.GROUND, Role.PERIOD)
def holds_periods(column: Column, role: Role, table: Table) -> bool:
    """Its values are dates or periods."""
    # The dates of loans' own events are many; a reporting date is shared by many rows.
    most = max(table.rows / 2, 2 * samples.SHORT_TABLE)
    return (column.is_period or column.lacks_year) and len(column.distinct) <= min(most, MAX_GRADES)


@rule(Force.GROUND, Role.YEAR)
def holds_years(column: Column, role: Role, table: Table) -> bool:
    """Its values are years."""
    return column.is_period and all(len(key) == 4 for key in column.distinct)


@rule(Force.GROUND, Role.IN_DEFAULT)
def marks_the_worst_grades(column: Column, role: Role, table: Table) -> bool:
    """It marks only the grades with the highest PD, or with none."""
    marks = [bool(cell) and parse_flag(cell) is not False for cell in column.cells]
    pds = table.forecasts[0]
    marks_others = any(pd < max(pds.finite) for pd in compress(pds.numbers, marks))
    is_mark = column.says("default") and column.is_fraction
    return is_mark and any(marks) and not marks_others


@rule(Force.GROUND, Role.FLAG)
def names_a_default(column: Column, role: Role, table: Table) -> bool:
    """One of its values sounds like a default."""
    return any(map(sounds_like_default, column.distinct))


@rule(Force.GROUND, Role.FLAG)
def pds_foretell_its_rarest_state(column: Column, role: Role, table: Table) -> bool:
    """It has two or three values, and no PDs rule out that the rarest is a default."""
    if len(column.distinct) not in (2, 3):
        return False
    if column.is_yes_or_no:
        return not table.forecasts or table.fit_of_flag(column) > SOME_FIT
    return table.fit_of_flag(column) > GOOD_FIT


@rule(Force.GROUND, Role.GRADE)
def is_on_the_scale(column: Column, role: Role, table: Table) -> bool:
    """Its values are grades of the master scale."""
    on_scale = column.distinct.intersection(table.circumstances.scale_grades)
    return 2 * len(on_scale) > len(column.distinct)


@rule(Force.GROUND, Role.GRADE)
def may_be_grades(column: Column, role: Role, table: Table) -> bool:
    """Its values are names or small numbers that may be grades."""
    if column.is_numeric and not (column.is_count and max(column.finite) <= MAX_GRADES):
        return False
    if table.has_states:
        spread = max((explained_spread(column.keys, one) for one in table.forecasts), default=1)
        return 1 < len(column.distinct) <= 0.8 * table.rows and spread > SOME_SPREAD
    repeats = 1 < len(column.distinct) <= table.rows / 2 and not table.lists_grades()
    return repeats or column.is_serial or not column.is_numeric


@rule(Force.GROUND, Role.END_GRADE)
def is_the_later_grade(column: Column, role: Role, table: Table) -> bool:
    """It seems the later of two grades, or nothing else tells who defaulted."""
    if table.has(Role.FLAG):
        return table.timing(table.taken[Role.GRADE]) < table.timing(column)
    return table.timing(column) > 0 or not table.counts_defaults


@rule(Force.GROUND, Role.DEFAULTS)
def is_a_small_part(column: Column, role: Role, table: Table) -> bool:
    """It is a small part of another count."""
    if "scale" in hints(table.circumstances.name) and not table.suggesting(Role.OBLIGORS):
        return False  # ranks, or the bounds of scores
    if any(one.is_share for one in table.suggesting(Role.RATE)):
        return a_rate_bears_it_out(column, role, table)
    return any(
        whole.suggests(Role.OBLIGORS)
        or not table.forecasts
        or table.best_fit(whole.numbers, column.numbers) > SOME_FIT
        for whole in table.counts
        if 2 * sum(column.finite) < sum(whole.finite) and not whole.is_yes_or_no
    )


@rule(Force.GROUND, Role.OBLIGORS)
def goes_with_the_outcome(column: Column, role: Role, table: Table) -> bool:
    """Its values are whole numbers that may be the obligors."""
    has_survivors = any(one.is_count for one in table.suggesting(Role.SURVIVORS))
    if table.has(Role.DEFAULTS):
        return not has_survivors
    if table.has(Role.MOVES):
        return False
    if has_survivors or table.has_states or table.is_wide or not table.shares:
        return True
    rates = [one for one in table.shares if table.has_spare_share and not one.says("bound pd")]
    has_rate = any(one.suggests(Role.RATE) for one in table.shares)
    return has_rate or any(gives_whole_counts(one, column.numbers) for one in rates)


@rule(Force.GROUND, Role.WEIGHT)
def is_headed_as_a_count(column: Column, role: Role, table: Table) -> bool:
    """Its heading says that it counts obligors."""
    is_headed_so = column in table.headed_as(Role.OBLIGORS) and not column.says("facility")
    is_small = max(column.finite) < 100 and not table.has(Role.ID)  # "Total" may be an amount
    return is_headed_so and (column.says("obligor") or is_small)


@rule(Force.GROUND, Role.WEIGHT)
def makes_up_for_sampling(column: Column, role: Role, table: Table) -> bool:
    """It is the same for each default and more for all others, as where those were sampled."""
    rows = [r for f in table.held_by(Role.FLAG) for r in complete_rows(column.numbers, f.defaulted)]
    own = [weight for weight, mark in rows if mark]
    if len(own) < 3 or own[0] < 1 or column.says("outcome default score"):
        return False
    return all(weight == own[0] if mark else weight > own[0] for weight, mark in rows)


@rule(Force.GROUND, Role.SURVIVORS)
def rate_shows_survivors(column: Column, role: Role, table: Table) -> bool:
    """The default rate shows that it leaves out those who defaulted."""
    return any(
        table.has_rate_of(one.numbers, added(column.numbers, one.numbers))
        and not table.has_rate_of(one.numbers, column.numbers)
        for one in table.held_by(Role.DEFAULTS)
    )


@rule(Force.GROUND, Role.RATE)
def gives_whole_defaults(column: Column, role: Role, table: Table) -> bool:
    """It times the obligors gives whole numbers, and the PDs stand elsewhere."""
    is_whole = any(gives_whole_counts(column, one.numbers) for one in table.held_by(Role.OBLIGORS))
    return is_whole and table.has_spare_share


@rule(Force.GROUND, Role.PD)
def foretells_the_defaults(column: Column, role: Role, table: Table) -> bool:
    """Its values may be probabilities."""
    if not (outcomes := table.outcomes):
        return True
    obligors, defaults = outcomes
    everyone = [total(obligors)] * table.rows
    is_derived = is_quotient(column, defaults, obligors) or is_quotient(column, obligors, everyone)
    is_headed_so = {"default", "rate"} <= column.hints and column.is_bare(Role.RATE)
    if is_headed_so or (is_derived and column.has_digits):
        return False
    are_few = total(defaults) < 10  # too few to fit well
    least = SOME_FIT if are_few and not table.circumstances.scale_grades else GOOD_FIT
    return forecast_fit(column.numbers, *outcomes) > least


@rule(Force.GROUND, Role.EXPECTED)
def is_pd_times_obligors(column: Column, role: Role, table: Table) -> bool:
    """With no column of PDs, they are these over the obligors."""
    outcomes = None if table.has_states else table.outcomes
    if not outcomes or column.says("amount statistic rate unit"):
        return False
    if column.says("pd"):
        return column.says("sum")
    pds = [a / b if b else 0 for a, b in zip(column.numbers, outcomes[0], strict=True)]
    fits_better = forecast_fit(pds, *outcomes) > forecast_fit(column.numbers, *outcomes)
    is_forecast = column.says("forecast") and not column.is_fraction
    return is_forecast and (fits_better or column.says("default"))


@rule(Force.GROUND, Role.NEW_DEFAULTS)
def are_defaults_of_new_obligors(column: Column, role: Role, table: Table) -> bool:
    """They were not among the obligors at the start, so they are taken off the defaults."""
    is_part = column.says("of_which") or (column.says("default") and column.says("obligor"))
    is_new = is_part and column.says("new") and column.is_count and not column.says("amount")
    wholes = table.held_by(Role.DEFAULTS)
    return is_new and any(samples.mostly_within(column.numbers, one.numbers) for one in wholes)


@rule(Force.GROUND, *PARTS)
def tells_rows_apart(column: Column, role: Role, table: Table) -> bool:
    """It tells rows with the same grade apart."""
    keys = table.held_by(*COHORT, *GRADES, Role.FLAG)
    if not table.has(Role.GRADE) or max(column.finite, default=0) > 20:
        return False
    before, after = samples.combinations(keys), samples.combinations([*keys, column])
    is_counted = table.has(Role.OBLIGORS, Role.MOVES, *OUTCOMES)
    return before < after == table.rows or (is_counted and after >= 1.5 * before)


@rule(Force.GROUND, Role.PORTFOLIO)
def decides_the_pd(column: Column, role: Role, table: Table) -> bool:
    """It and the grade decide the PD."""
    if column.is_numeric or not table.has(Role.GRADE) or not table.has(Role.PD):
        return False
    grades, pds = table.taken[Role.GRADE].keys, table.taken[Role.PD]
    both = list(zip(column.keys, grades, strict=True))
    return explained_spread(grades, pds) < 1 - 1e-9 < explained_spread(both, pds)


@rule(Force.GROUND, Role.PORTFOLIO)
def names_the_whole_table(column: Column, role: Role, table: Table) -> bool:
    """It stands before the grade, and names the same thing in each row."""
    is_first = any(column.indexes < grade.indexes for grade in table.held_by(Role.GRADE))
    is_name = len(column.distinct) == 1 < table.rows and not column.is_numeric
    return is_first and is_name and bool(table.reasons) and not table.has_states


# Facts, which count before a known heading does. First come those of the values.


@rule(
    Force.FACT, Role.GRADE, Role.PD, doubt="gives away who defaulted, as if from the window's end"
)
def was_known_at_the_start(column: Column, role: Role, table: Table) -> bool:
    """It does not give away who defaulted, so it can be from the window's start."""
    flags = table.held_by(Role.FLAG)
    return not any(
        reveals_defaults(column, f) or table.gathers_defaulters(column, f) for f in flags
    )


@rule(Force.FACT, Role.FLAG)
def is_not_todays_status(column: Column, role: Role, table: Table) -> bool:
    """It marks more than the obligors who are in a default grade already."""
    grades = [one for one in table.suggesting(Role.GRADE) if len(one.distinct) <= MAX_GRADES]
    return not grades or not all(reveals_defaults(grade, column) for grade in grades)


@rule(Force.FACT, Role.PD, doubt="equals the defaults over the obligors, so it may be no forecast")
def is_not_the_observed_rate(column: Column, role: Role, table: Table) -> bool:
    """It is not just the defaults over the obligors."""
    if not (outcomes := table.outcomes):
        return True
    obligors, defaults = outcomes
    # Round figures, such as 1% of 1,000 and 10 defaults, match by chance.
    is_fine = 500 * column.step < max(column.finite, default=0)
    is_rounded = samples.rounded_quotients(column, defaults, obligors) > 2
    is_telling = len(table.forecasts) > 1 or is_fine or is_rounded
    return not (column.has_digits and is_telling and is_quotient(column, defaults, obligors))


# Where these fail every light is green, so an answer for an earlier file does not settle them.
ASKED_EACH_TIME = (was_known_at_the_start, is_not_the_observed_rate)


@rule(Force.FACT, Role.FLAG)
def marks_all_the_defaults(column: Column, role: Role, table: Table) -> bool:
    """It does not mark just a part of another flag's defaults, as today's status would."""
    flags = (one for one in table.free if one.is_like_a_flag and not one.says("warning"))
    wider = [one for one in flags if one.marks_more_than(column)]
    if column not in table.headed_as(role):
        return all(table.fit_of_flag(one) <= table.fit_of_flag(column) for one in wider)
    return not any(
        table.is_nearer_the_pds(one, column)
        or (_is_another_outcome(one, role, table) and one.marks_more_than(column, times=2))
        for one in wider
    )


@rule(Force.FACT, *EVENTS, doubt="is headed as technical defaults, which are no real ones")
def is_not_technical(column: Column, role: Role, table: Table) -> bool:
    """Its heading does not speak of technical defaults."""
    return not column.says("technical")


@rule(Force.FACT, *CONTESTED, doubt="stands under a heading that speaks against it")
def is_in_a_fitting_group(column: Column, role: Role, table: Table) -> bool:
    """No heading above its own speaks against it."""
    against = {"forecast", "observed", "cumulative"}.intersection(role.hints_against)
    if column.says("observed"):
        against.discard("forecast")
    months = horizon_months(column.group) or 0
    if role not in EVENTS:
        against.add("end")
    elif not months:  # the last 12 months are the window
        against.add("previous")
    if role is not Role.FLAG and not column.says("obligor"):
        against.add("amount")
    # Longer texts, and words such as "Model" or "Final", are likelier to be titles.
    own = (w for w in words(column.group) if hints(w).isdisjoint({"portfolio", "final", "current"}))
    is_against = months > 12 or bool(hints(" ".join(own)) & against)
    return not (is_against and has_only(column.group, [*against, *samples.QUALIFIERS]))


@rule(Force.FACT, *HINTED)
def heading_speaks_for_it(column: Column, role: Role, table: Table) -> bool:
    """Its heading suggests it."""
    return column.suggests(role) or column in table.headed_as(role)


@rule(Force.FACT, *EVENTS)
def is_of_this_window(column: Column, role: Role, table: Table) -> bool:
    """Its heading speaks of no earlier time, and of no new obligors."""
    is_past = table.timing(column) < 0 or column.says("previous historic")
    is_of_new = column.says("new") and column.says("obligor of_which")
    return not (is_past or is_of_new or (role is Role.FLAG and column.says("current")))


@rule(Force.FACT, Role.PD, *EVENTS, doubt="covers another horizon than one year")
def covers_no_other_horizon(column: Column, role: Role, table: Table) -> bool:
    """Its heading names no other horizon than one year."""
    return column.horizon in (None, 12)


@rule(Force.FACT, Role.FLAG, Role.DEFAULTS)
def has_some_defaults(column: Column, role: Role, table: Table) -> bool:
    """It has some defaults."""
    is_headed_so = column.says("default stage") or column in table.headed_as(role)
    return is_headed_so and column.defaults_as(role) > 0


@rule(Force.FACT, Role.FLAG, Role.DEFAULTS)
def covers_the_year_ahead(column: Column, role: Role, table: Table) -> bool:
    """Its heading says that it covers the year, or is from its end."""
    own, *known = (one.defaults_as(role) for one in (column, *table.headed_as(role)))
    is_later = (role is Role.FLAG or bool(known)) and table.timing(column) > 0
    # Today's status marks other obligors, but write-offs are a part of the defaults.
    is_plain = column.has_known_word(role) and table.may_displace_known(column, role, shortest=3)
    is_apart = role is Role.FLAG and not any(c.marks_more_than(column) for c in table.likely(role))
    is_whole = is_plain and (column.covers_the_year or is_apart) and not column.was_left_unread
    is_part = any(own < other for other in known) and not is_whole
    return (column.covers_the_year or is_later) and not is_part


@rule(Force.FACT, Role.OBLIGORS, doubt="and the defaults do not both count facilities")
def counts_what_the_defaults_count(column: Column, role: Role, table: Table) -> bool:
    """It counts the same as the defaults do."""
    both = [column, *table.held_by(Role.DEFAULTS)]
    return not (any(c.counts_obligors for c in both) and any(c.says("facility") for c in both))


@rule(Force.FACT, Role.OBLIGORS)
def has_no_defaults_of_its_own(column: Column, role: Role, table: Table) -> bool:
    """Its heading does not pair it with other defaults than those that are read."""

    def twins(count: Column) -> list[Column]:
        own = {word for word in words(count.heading) if not hints(word) & {"count", "obligor"}}
        return [one for one in table.suggesting(Role.DEFAULTS) if own <= {*words(one.heading)}]

    read, alike = table.taken.get(Role.DEFAULTS), twins(column)
    is_paired = any(read in twins(one) for one in table.suggesting(role))
    is_opening = column.says("start") and not column.says("previous")  # some are in default then
    return not (is_paired and alike) or read in alike or is_opening


@rule(Force.FACT, Role.GRADE, Role.OBLIGORS, Role.PD)
def is_not_from_the_end(column: Column, role: Role, table: Table) -> bool:
    """Its heading does not say that it is from the window's end."""
    return table.timing(column) < 1 or (role is Role.PD and column.horizon is not None)


@rule(Force.FACT, Role.OBLIGORS)
def is_the_count_at_the_start(column: Column, role: Role, table: Table) -> bool:
    """Its heading says that it is from the window's start, and another count is of its size."""
    sizes = [sum(one.finite) for one in table.counts if one is not column]
    is_alike = any(size / 4 < sum(column.finite) < 4 * size for size in sizes)
    return is_alike and table.is_headed_as_the_start(column, role)


@rule(Force.FACT, Role.GRADE)
def is_the_grade_at_the_start(column: Column, role: Role, table: Table) -> bool:
    """Its heading says that it is from the window's start."""
    # Beside a flag, the "previous" grade is a year too old, unless the known one shows defaults.
    is_timely = not column.says("previous") or all(
        any(reveals_defaults(one, flag, 1 / 2) for one in table.headed_as(role))
        and not reveals_defaults(column, flag, 0)
        for flag in table.held_by(Role.FLAG)
    )
    return is_timely and table.is_headed_as_the_start(column, role)


@rule(Force.FACT, Role.PD)
def is_the_pd_at_the_start(column: Column, role: Role, table: Table) -> bool:
    """Its heading says that it is from the window's start."""
    own = column.hints & {"previous", "from"}  # "PD from" may be a band's edge
    is_like_the_grade = not own or any(own & one.hints for one in table.held_by(Role.GRADE))
    return is_like_the_grade and table.is_headed_as_the_start(column, role)


@rule(Force.FACT, Role.OBLIGORS, Role.DEFAULTS)
def counts_obligors_not_facilities(column: Column, role: Role, table: Table) -> bool:
    """Its heading says that it counts obligors, not facilities."""
    has_facilities = any(one.says("facility") for one in table.counts)
    return has_facilities and column.counts_obligors


@rule(Force.FACT, Role.GRADE, Role.PD)
def is_after_overrides(column: Column, role: Role, table: Table) -> bool:
    """Its heading says that it is the final one, after overrides."""
    is_grade = table.has(Role.FLAG) and len(column.distinct) > 2  # not the end, or a yes or no
    is_fitting = table.may_be_the_better_pd(column) if role is Role.PD else is_grade
    return column.says("final") and is_fitting and table.may_displace_known(column, role)


@rule(Force.FACT, Role.GRADE)
def leads_to_a_default_grade(column: Column, role: Role, table: Table) -> bool:
    """Another column has the same grades and a default grade, as the one at the end would."""
    states = set() if table.has(Role.FLAG) else further_states(column, table.free)
    return any(state in DEFAULT_LETTERS or sounds_like_default(state) for state in states)


@rule(Force.FACT, Role.GRADE, Role.PD)
def grade_and_pd_go_together(column: Column, role: Role, table: Table) -> bool:
    """The PDs go with the grades."""
    if role is Role.PD:
        pairs = [(grade, column) for grade in table.held_by(Role.GRADE) if table.has_states]
    else:
        pairs = [(column, pds) for pds in table.forecasts if not table.lists_grades()]
    return any(explained_spread(grade.keys, pds) > MOST_SPREAD for grade, pds in pairs)


def _says_one_year_pd(column: Column) -> bool:
    """True of "PD 12m", but not of a weighted or an earlier one, or that of a stage."""
    return column.horizon == 12 and column.says("pd") and not column.says("stage weighted previous")


@rule(Force.FACT, Role.PD)
def is_headed_as_the_one_year_pd(column: Column, role: Role, table: Table) -> bool:
    """Its heading says that it covers one year."""
    is_plain = _says_one_year_pd(column) and table.may_displace_known(column, role, shortest=3)
    return is_plain and table.may_be_the_better_pd(column)


# What makes a column a real rival of the one with the known heading.


@rule(Force.RIVAL, Role.FLAG)
def marks_further_defaults(column: Column, role: Role, table: Table) -> bool:
    """Under a like heading, it marks other obligors."""
    own = set(words(column.heading)) - {"flag", "is", "in", "ind"}
    alike = [one for one in table.headed_as(role) if own.intersection(words(one.heading))]
    marks_others = any(not one.marks_all_of(column) for one in alike)
    return marks_others and not column.has_dates


@rule(Force.RIVAL, Role.FLAG, Role.DEFAULTS)
def is_headed_as_later_defaults(column: Column, role: Role, table: Table) -> bool:
    """It is headed as the defaults of the year, or of a later time."""
    return column.has_known_word(role) and (column.covers_the_year or table.timing(column) > 0)


@rule(Force.RIVAL, Role.DEFAULTS)
def is_headed_as_plain_defaults(column: Column, role: Role, table: Table) -> bool:
    """It is headed as defaults, where the known one is headed as defaulted facilities."""
    is_plain = Role.FLAG in known_ranks(column.heading)
    return is_plain and any(one.says("facility") for one in table.headed_as(role))


@rule(Force.RIVAL, Role.GRADE)
def grades_the_obligors_otherwise(column: Column, role: Role, table: Table) -> bool:
    """It gives the same obligors other grades of the same scale."""
    return table.has_states and any(have_same_grades(one, column) for one in table.headed_as(role))


@rule(Force.RIVAL, Role.PD)
def is_another_forecast(column: Column, role: Role, table: Table) -> bool:
    """It is headed as a forecast too."""
    is_one_year = _says_one_year_pd(column) and table.may_displace_known(column, role)
    return (column.says("forecast") or is_one_year) and not table.header.is_clean


@rule(Force.RIVAL, Role.OBLIGORS)
def says_that_it_counts_obligors(column: Column, role: Role, table: Table) -> bool:
    """Its heading speaks of obligors, where the known one is a bare count."""
    bare = [one for one in table.headed_as(role) if not one.says("obligor")]
    return column.says("obligor") and any(sum(c.finite) < 5 * sum(column.finite) for c in bare)


# Ties between columns with no known heading.


@rule(Force.TIE, Role.PERIOD)
def is_the_finer_period(column: Column, role: Role, table: Table) -> bool:
    """Another column has its year."""
    return column.lacks_year and any(holds_years(one, role, table) for one in table.free)


@rule(Force.TIE, Role.DEFAULTS, Role.OBLIGORS)
def a_rate_bears_it_out(column: Column, role: Role, table: Table) -> bool:
    """Another column is the defaults over the obligors."""
    if role is Role.OBLIGORS:
        defaults = table.held_by(Role.DEFAULTS)
        return any(table.has_rate_of(one.numbers, column.numbers) for one in defaults)
    counts = [one.numbers for one in table.counts]
    wholes = counts + [added(survivors, column.numbers) for survivors in counts]
    larger = (whole for whole in wholes if total(whole) > 2 * total(column.numbers))
    return any(table.has_rate_of(column.numbers, whole) for whole in larger)


@rule(Force.TIE, Role.OBLIGORS)
def is_survivors_plus_defaults(column: Column, role: Role, table: Table) -> bool:
    """It is the defaults plus another count."""
    pairs = product(table.counts, table.held_by(Role.DEFAULTS))
    return any(samples.are_equal(column.numbers, added(a.numbers, b.numbers)) for a, b in pairs)


@rule(Force.TIE, *HINTED)
def has_the_plainest_heading(column: Column, role: Role, table: Table) -> bool:
    """Its heading has the usual word for it, and none for anything else."""
    others = set(column.hints) - set(role.hints_for)
    is_plain = others.isdisjoint({"grade", "id", "portfolio", "period", "left", "weighted"})
    return column.says(role.hints_for[0]) and is_plain


@rule(Force.TIE, Role.GRADE)
def names_each_row(column: Column, role: Role, table: Table) -> bool:
    """It tells the rows of a period and portfolio apart."""
    return are_unique([*table.held_by(*COHORT), column], table.rows)


@rule(Force.TIE, Role.GRADE)
def holds_names(column: Column, role: Role, table: Table) -> bool:
    """Its values are names, not numbers."""
    return not column.is_numeric


@rule(Force.TIE, Role.FLAG, Role.DEFAULTS, Role.OBLIGORS)
def fits_the_pds_best(column: Column, role: Role, table: Table) -> float:
    """The PDs fit best with it."""
    if role is Role.FLAG:
        return table.fit_of_flag(column)
    if column.says("obligor facility"):  # that would favour green
        return 0
    if role is Role.OBLIGORS:
        pairs = [(column, one) for one in table.held_by(Role.DEFAULTS)]
    else:
        pairs = [(one, column) for one in table.counts]
    return max((table.best_fit(n.numbers, d.numbers) for n, d in pairs), default=0)


@rule(Force.TIE, Role.PD)
def fits_the_defaults_best(column: Column, role: Role, table: Table) -> float:
    """It fits the defaults best."""
    # Of two models' PDs, the one that fits better is not preferred: that would favour green.
    outcomes = None if column.says("pd forecast weighted") else table.outcomes
    return forecast_fit(column.numbers, *outcomes) if outcomes else 0


@rule(Force.TIE, Role.DEFAULTS, Role.OBLIGORS)
def is_the_smallest(column: Column, role: Role, table: Table) -> float:
    """It is the smallest of the counts that could be meant."""
    return 1 / (1 + abs(sum(column.finite)))


@rule(Force.TIE, Role.RATE)
def is_irregular(column: Column, role: Role, table: Table) -> bool:
    """It has a zero, or does not rise steadily as PDs do."""
    return 0 in column.finite or column.finite != sorted(column.finite)


# Columns that are not read, but speak against the one that is.


def _is_of_this_year(column: Column, role: Role, table: Table) -> bool:
    return is_of_this_window(column, role, table) and covers_no_other_horizon(column, role, table)


def _is_another_outcome(column: Column, role: Role, table: Table) -> bool:
    """True where its heading speaks of defaults, and of no other time or kind."""
    is_headed_so = column.suggests(role) and column.says("default stage")
    is_other_kind = column.says("warning technical")
    return is_headed_so and not is_other_kind and _is_of_this_year(column, role, table)


@rule(Force.WITNESS, Role.FLAG, Role.DEFAULTS)
def is_headed_as_more_defaults(column: Column, role: Role, table: Table) -> bool:
    """It is headed as defaults or stages too, and shows more defaults."""
    read = table.taken[role]
    if role is Role.FLAG:
        is_alike = column.is_like_a_flag and is_not_todays_status(column, role, table)
    else:
        is_alike = column.is_count and (read.says("facility") or not column.says("facility"))
    is_more = column.defaults_as(role) > MORE * read.defaults_as(role) + 1
    return is_more and is_alike and _is_another_outcome(column, role, table)


@rule(Force.WITNESS, Role.FLAG)
def ends_in_more_defaults(column: Column, role: Role, table: Table) -> bool:
    """As the grade at the end, it shows over twice as many defaults."""
    for start in (one for one in table.held_by(Role.GRADE) if have_same_grades(one, column)):
        letters = DEFAULT_LETTERS - start.distinct  # on some scales, D is a grade like any other
        ends = (end for was, end in zip(start.keys, column.keys, strict=True) if end != was)
        ended = sum(end in letters or sounds_like_default(end) for end in ends)
        return table.timing(column) >= 0 and ended > 2 * sum(table.taken[role].defaulted)
    return False


@rule(Force.WITNESS, Role.FLAG)
def marks_more_of_the_risky(column: Column, role: Role, table: Table) -> bool:
    """It marks more obligors, who include the defaulters or tend to have high PDs."""
    is_outcome = column.is_yes_or_no and not column.says("warning")
    if not (is_outcome and _is_of_this_year(column, role, table)):
        return False
    flag = table.taken[role]
    marked, flagged = sum(column.defaulted), sum(flag.defaulted)
    if flagged >= 3 and column.marks_more_than(flag, times=2):
        return True
    # A longer word that is not for defaults is likelier to be for a watch list.
    is_short = has_only(column.heading, [*role.hints_for, *samples.QUALIFIERS])
    if is_short and table.leaning(column) > CLEAR:
        return marked > MORE * flagged
    times = 2 if role in known_ranks(column.heading) else 9
    return marked > times * flagged and table.is_nearer_the_pds(column, flag)


@rule(Force.WITNESS, Role.DEFAULTS)
def is_a_rate_of_more_defaults(column: Column, role: Role, table: Table) -> bool:
    """As a default rate, it shows over twice as many defaults."""
    is_rate = column.suggests(Role.RATE) and column.is_share and not column.says("weighted mean")
    is_of_defaults = column.says("default") or bool({"dr", "odr"} & {*words(column.heading)})
    if not (is_rate and is_of_defaults and (outcomes := table.outcomes)):
        return False
    obligors, defaults = outcomes
    rows = complete_rows(column.numbers, obligors, defaults)
    is_more = sum(rate * n for rate, n, _ in rows) > 2 * sum(d for _, _, d in rows) + 1
    is_other = not is_quotient(column, defaults, obligors) and gives_whole_counts(column, obligors)
    return is_more and is_other and _is_of_this_year(column, role, table)
