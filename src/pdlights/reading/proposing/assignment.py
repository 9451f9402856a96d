"""A table's columns with the roles given out so far, and what that shows about the table."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import compress, islice
from statistics import fmean

from pdlights.reading.cells.hints import has_only
from pdlights.reading.cells.texts import words
from pdlights.reading.header import Header
from pdlights.reading.layout import earliest_first
from pdlights.reading.limits import MAX_GRADES
from pdlights.reading.proposing.samples import (
    QUALIFIERS,
    SHORT_TABLE,
    ColumnSample,
    Numbers,
    added,
    are_unique,
    combinations,
    complete_rows,
    forecast_fit,
    is_quotient,
)
from pdlights.reading.roles import COHORT, Role

FEWEST_MOVED = 5  # defaulters; fewer may all have been downgraded in time
MOST_DEFAULT_GRADES = 8
MOST_COMPARED = 12  # columns of one kind that are held against each other
# A known heading of the first role may head the second: "Default" over counts, "Year" alone.
STAND_INS = {Role.FLAG: Role.DEFAULTS, Role.DEFAULTS: Role.FLAG, Role.PERIOD: Role.YEAR}


@dataclass(frozen=True)
class Circumstances:
    """What bears on a proposal besides the table itself."""

    name: str  # of the sheet or the file; it heads columns that are headed by a period alone
    has_period: bool
    scale_grades: Collection[str] = ()  # as name keys
    barred: Collection[Role] = ()
    named: Mapping[int, Role] = field(default_factory=dict)  # by the book's reading options
    chosen: Mapping[int, Role] = field(default_factory=dict)  # by the answers given now
    recalled: Mapping[int, Role] = field(default_factory=dict)  # from a similar layout
    seen: frozenset[int] = frozenset()  # the columns that it had too

    @cached_property
    def answers(self) -> dict[int, Role]:
        """The roles from all three sources, of which the latest counts."""
        earlier, chosen = {**self.recalled, **self.named}, dict(self.chosen)
        return {at: role for at, role in earlier.items() if role not in chosen.values()} | chosen

    @cached_property
    def final(self) -> set[Role]:
        """The roles whose columns are not to be questioned."""
        return {*self.chosen.values(), *self.named.values()}


@dataclass
class RoleAssignment:
    """The roles given out so far, with the `reasons` for those that are yet to be confirmed."""

    header: Header
    columns: list[ColumnSample]
    circumstances: Circumstances
    taken: dict[Role, ColumnSample] = field(default_factory=dict)
    reasons: dict[Role, str] = field(default_factory=dict)
    rivals: dict[Role, dict[ColumnSample, str]] = field(default_factory=dict)  # each with why
    passed_over: dict[tuple[Role, ColumnSample], str] = field(default_factory=dict)  # with why
    is_wide: bool = False  # periods ran across the columns, and have been stacked

    @property
    def rows(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    @property
    def free(self) -> list[ColumnSample]:
        return [one for one in self.columns if not one.answer and one not in self.taken.values()]

    def has(self, *roles: Role) -> bool:
        return any(role in self.taken for role in roles)

    def held_by(self, *roles: Role) -> list[ColumnSample]:
        return [self.taken[role] for role in roles if role in self.taken]

    def headed_as(self, role: Role) -> list[ColumnSample]:
        """The columns that an answer names for the role, or else a known heading."""
        return [one for one in self.columns if one.answer is role] or self.known_as(role)

    def known_as(self, role: Role) -> list[ColumnSample]:
        """The columns with the surest known heading for the role."""
        found = self.header.candidates
        indexes = found.get(role) or found.get(STAND_INS.get(role, role), [])
        return [one for one in self.columns if len(one.indexes) == 1 and one.indexes[0] in indexes]

    def likely(self, role: Role) -> list[ColumnSample]:
        """The column that has the role, or until one has, those with a known heading for it."""
        return self.held_by(role) or self.headed_as(role)

    def suggesting(self, *roles: Role) -> list[ColumnSample]:
        return [one for one in self.columns if any(map(one.suggests, roles))][:MOST_COMPARED]

    @property
    def is_settled(self) -> bool:
        """True while known or remembered headings have given all that is needed."""
        is_counted = self.header.candidates.keys() & {Role.OBLIGORS, Role.FLAG, Role.ID}
        is_whole = self.circumstances.recalled or (self.header.is_complete and is_counted)
        return bool(is_whole) and not self.reasons

    @property
    def has_states(self) -> bool:
        """True where a flag or the grade at the end tells who defaulted."""
        return self.has(Role.FLAG, Role.END_GRADE)

    @property
    def counts_defaults(self) -> bool:
        return any(one.suggests(Role.DEFAULTS) and not one.is_yes_or_no for one in self.counts)

    @property
    def has_spare_share(self) -> bool:
        """True where a column may be a default rate, as the PDs can come from elsewhere."""
        return len(self.shares) > 1 or bool(self.circumstances.scale_grades)

    @property
    def labels(self) -> list[ColumnSample]:
        """The columns that may be grades or states."""
        return [c for c in self.columns if not c.is_share and len(c.distinct) <= MAX_GRADES]

    @property
    def counts(self) -> list[ColumnSample]:
        """The columns of whole numbers that may count obligors or defaults."""
        others = self.held_by(*COHORT, Role.GRADE, Role.ID)
        found = (one for one in self.columns if one.is_count and one not in others)
        return list(islice((one for one in found if not one.says("amount score")), MOST_COMPARED))

    @property
    def shares(self) -> list[ColumnSample]:
        """The columns that may be PDs or default rates."""
        grades = self.held_by(Role.GRADE)
        found = (one for one in self.columns if one.is_share and one not in grades)
        return list(islice((c for c in found if not c.says("statistic amount")), MOST_COMPARED))

    @property
    def forecasts(self) -> list[ColumnSample]:
        """The columns that may be PDs: those headed so, if there are any."""
        headed = [one for one in self.shares if one.suggests(Role.PD)]
        return headed or [one for one in self.shares if not one.says("observed bound")]

    @property
    def outcomes(self) -> tuple[Numbers, Numbers] | None:
        """Each row's obligors and defaults, once the roles tell them."""
        figures = {role: column.numbers for role, column in self.taken.items()}
        obligors = figures.get(Role.OBLIGORS) or figures.get(Role.WEIGHT)
        if self.has_states:
            obligors = obligors or [1.0] * self.rows
            shares = self.held_by(Role.FLAG, Role.END_GRADE)[0].defaulted
        elif Role.DEFAULTS in figures and (obligors or Role.SURVIVORS in figures):
            defaults = figures[Role.DEFAULTS]
            return obligors or added(figures[Role.SURVIVORS], defaults), defaults
        elif obligors and Role.SURVIVORS in figures:
            return obligors, added(obligors, figures[Role.SURVIVORS], -1)
        elif obligors and (rate := self.taken.get(Role.RATE)):
            size = 1 if rate.is_fraction and not rate.says("unit") else 100
            shares = [number / size for number in rate.numbers]
        else:
            return None
        return obligors, [n * share for n, share in zip(obligors, shares, strict=True)]

    def best_fit(self, obligors: Numbers, defaults: Numbers) -> float:
        """From 0 to 1: how well any column that may be the PDs foretells these defaults."""
        fits = (forecast_fit(one.numbers, obligors, defaults) for one in self.forecasts)
        return max(fits, default=0)

    def fit_of_flag(self, flag: ColumnSample) -> float:
        return self.best_fit([1.0] * self.rows, flag.defaulted)

    def _pds_beside(self, *flags: ColumnSample) -> list[tuple[float, ...]]:
        """Each row's PD with its marks. A default grade is left out, as it foretells nothing."""
        marks = [flag.defaulted for flag in flags]
        rows = [row for pds in self.forecasts[:1] for row in complete_rows(pds.numbers, *marks)]
        top = max((row[0] for row in rows), default=0)
        is_default_grade = all(row[1] for row in rows if row[0] == top)
        return [row for row in rows if row[0] > 0 and not (is_default_grade and row[0] == top)]

    def leaning(self, flag: ColumnSample) -> float:
        """The log of the odds that its marks rise with the PDs, and are not spread evenly."""
        roots = [(pd**0.5, mark) for pd, mark in self._pds_beside(flag)]  # the model may be weak
        mean = fmean([root for root, _ in roots] or [1])
        return sum(math.log(root / mean) for root, mark in roots if mark)

    def is_nearer_the_pds(self, flag: ColumnSample, other: ColumnSample) -> bool:
        """True where `flag` goes with the PDs, and `other` has under half of what they predict."""
        pds, marked, others = map(sum, zip((0, 0, 0), *self._pds_beside(flag, other), strict=True))
        expected = next((pds / unit for unit in (1, 100, 10_000) if pds / unit < 2 * marked), 0)
        return 3 <= marked < 10 * expected and 2 * others < expected and self.leaning(flag) > 0

    def gathers_defaulters(self, column: ColumnSample, flag: ColumnSample) -> bool:
        """True where it gives most defaulters values of their own, or nearly all one value.

        Another column must show that they came from various grades.
        """
        if reveals_defaults(column, flag, 1 / 2):
            alike = (one for one in self.columns if have_same_grades(one, column))
            others = [one for one in alike if self.may_displace_known(one, Role.GRADE)]
            others += self.held_by(Role.GRADE)
            if any(not reveals_defaults(one, flag, 1 / 10) for one in others):
                return True
        earlier = [c for c in self.suggesting(Role.GRADE) if self.timing(c) < self.timing(column)]
        if not earlier or not any(flag.defaulted):
            return False
        [(value, size)] = Counter(compress(column.keys, flag.defaulted)).most_common(1)
        if size < 0.9 * sum(flag.defaulted) or 2 * column.keys.count(value) > self.rows:
            return False
        origins = (Counter(compress(one.keys, flag.defaulted)) for one in earlier)
        return any(size - max(origin.values()) >= FEWEST_MOVED for origin in origins)

    def has_rate_of(self, defaults: Numbers, obligors: Numbers) -> bool:
        return any(is_quotient(one, defaults, obligors) for one in self.shares)

    def _row_names(self, without: ColumnSample | None) -> list[ColumnSample]:
        return [
            one
            for one in self.columns
            if one in self.held_by(*COHORT, Role.GRADE)
            or (len(one.distinct) < self.rows and (not one.is_numeric or one.says("grade")))
            if one is not without
        ]

    def lists_grades(self, state: ColumnSample | None = None) -> bool:
        """True where it has a row for each grade, and needs no `state` to tell them apart."""
        is_counted = any(one.suggests(Role.OBLIGORS) and not one.is_serial for one in self.counts)
        cohort, labels = self.held_by(*COHORT), self._row_names(state)
        grades = self.likely(Role.GRADE) or self.suggesting(Role.GRADE)
        if any(are_unique([*cohort, one], self.rows) for one in grades if one is not state):
            return is_counted or not self.has(Role.ID)
        if self.has(Role.ID):
            return False
        if labels == cohort and not grades:
            return self.rows <= SHORT_TABLE and not any(one.says("id") for one in self.columns)
        return is_counted and are_unique(labels, self.rows)

    def is_grouped(self, state: ColumnSample) -> bool:
        """True where it has a row for each grade and state, as a pivot table has."""
        labels = self._row_names(state)
        repeats = 0 < combinations(labels) <= 0.8 * self.rows
        return repeats and not self.has(Role.ID) and are_unique([*labels, state], self.rows)

    def timing(self, column: ColumnSample) -> int:
        """-1 where the heading says that it is from the window's start, 1 from its end, else 0."""
        twins = {one.when for one in self.columns if one.when and one.stem == column.stem}
        if column.when and len(twins) > 1:
            return -1 if column.when == min(twins, key=earliest_first) else 1
        if column.says("final") and not any(one.says("start") for one in self.columns):
            return 0  # after overrides
        return -1 if column.says("start") else int(column.says("end"))

    def may_displace_known(self, column: ColumnSample, role: Role, shortest: int = 4) -> bool:
        """False of "Stressed PD 1y" beside "PD", as a word in it may make it another figure.

        Words with fewer letters than `shortest` are passed over.
        """
        meant = {*role.hints_for, *QUALIFIERS, "final", "good"}
        if role is not Role.OBLIGORS:  # "performing" fits them, but "cured" are a part of defaults
            meant.discard("good")
        known = self.headed_as(role)
        return not known or column in known or has_only(column.heading, meant, shortest)

    def is_headed_as_the_start(self, column: ColumnSample, role: Role) -> bool:
        return self.timing(column) < 0 and self.may_displace_known(column, role)

    def may_be_the_better_pd(self, column: ColumnSample) -> bool:
        """False under our own headings, and of "PD final" where "Rating final" is at the end."""
        of_the_end = {word for one in self.held_by(Role.END_GRADE) for word in words(one.heading)}
        return not self.header.is_clean and of_the_end.isdisjoint(words(column.heading))


@lru_cache(maxsize=1024)
def have_same_grades(start: ColumnSample, end: ColumnSample) -> bool:
    """True of two columns with one scale's labels, of which some rows differ and some do not."""
    stayed = sum(a == b for a, b in zip(start.filled_down, end.keys, strict=True))
    shared = sum(key in start.distinct for key in end.keys)
    is_scale = 1 < len(start.distinct) < len(start.keys) and not start.is_yes_or_no
    has_most = 2 * len(start.distinct & end.distinct) >= len(start.distinct)
    # Small numbers of any kind match now and then.
    may_be_chance = start.is_numeric and "grade" not in start.hints & end.hints
    least = 0.4 * len(end.keys) if may_be_chance else 0
    return is_scale and has_most and least < stayed < len(start.keys) and 3 * shared > len(end.keys)


def further_states(start: ColumnSample, columns: list[ColumnSample]) -> set[str]:
    """What the columns with the same grades have besides, such as "Default" or "Repaid"."""
    ends = (one for one in columns if have_same_grades(start, one))
    return {state for one in ends for state in one.distinct - start.distinct}


def reveals_defaults(labels: ColumnSample, flag: ColumnSample, share: float = 1) -> bool:
    """True where this share of the defaults lies under a few labels that have little else."""
    sizes, defaults = Counter(labels.keys), Counter(compress(labels.keys, flag.defaulted))
    hits = [count for key, count in defaults.items() if count >= 0.9 * sizes[key]]
    is_telling = 0 < 2 * len(hits) <= min(sum(hits), 2 * MOST_DEFAULT_GRADES)
    return is_telling and flag.defaulted.count(0) >= 10 and sum(hits) >= share * defaults.total()
