"""Tells what a heading and a sample of values show, alone and against other columns."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, compress, pairwise
from statistics import fmean

from pdlights.common.wording import name_key
from pdlights.portfolio.periods import ANY_PERIOD, as_month
from pdlights.reading.cells.dates import is_date, means_never, period_meanings, respelled
from pdlights.reading.cells.flags import is_stage_3, parse_flag, sounds_like_default
from pdlights.reading.cells.headings import horizon_months
from pdlights.reading.cells.hints import has_only, hints
from pdlights.reading.cells.numbers import UNIT_SIZES, Amount, Figure, parse_figure
from pdlights.reading.cells.remarks import is_codes, names_total
from pdlights.reading.cells.texts import DASHES, Line, cell_at, cell_error, is_missing, words
from pdlights.reading.header import Header
from pdlights.reading.layout import When, split_period
from pdlights.reading.roles import Role, known_ranks

MOST = 0.6  # of the cells, so that a faulty one is reported and does not hide its column
SHORT_TABLE = 25  # rows; a list of obligors is longer
LARGEST = 10**18  # above any count or amount
QUALIFIERS = ("start", "end", "previous", "period", "window", "mean", "unit", "outcome")
Numbers = Sequence[float]  # NaN where a cell has none


@dataclass(eq=False)
class ColumnSample:
    """One column, or those that differ only in their period, one under the other."""

    indexes: tuple[int, ...]
    heading: str
    cells: list[str]
    group: str = ""  # a heading above its own, which spans other columns too
    answer: Role | None = None  # the role that the analyst has given it, now or before
    was_left_unread: bool = False  # in the layout whose answers apply

    @cached_property
    def hints(self) -> frozenset[str]:
        found = hints(self.stem.replace(ANY_PERIOD, " "))
        is_level = "level" in found and has_only(self.heading, ["level", *QUALIFIERS], 3)
        is_stage = is_level and found & {"start", "end"} and self.distinct <= {"1", "2", "3"}
        return found | {"stage"} if is_stage else found

    @property
    def when(self) -> When | None:
        return split_period(self.heading)[0]

    @property
    def stem(self) -> str:
        """Its heading, with ANY_PERIOD in place of any period."""
        return split_period(self.heading)[1]

    @property
    def horizon(self) -> float | None:
        return horizon_months(self.heading)

    @property
    def covers_the_year(self) -> bool:
        """True of "Default 12m" and "Defaulted during the period"."""
        is_plain = self.says("window") and self.is_bare(Role.DEFAULTS)
        return self.horizon == 12 if self.horizon else is_plain

    def says(self, hint_names: str) -> bool:
        """True where the heading has a word for any of these hints."""
        return not self.hints.isdisjoint(hint_names.split())

    def suggests(self, role: Role) -> bool:
        """True where it was given the role, or its heading speaks for it and not against it."""
        is_hinted = self.hints.intersection(role.hints_for)
        is_clear = self.hints.isdisjoint(role.hints_against)
        return role in (self.answer, *known_ranks(self.heading)) or bool(is_hinted and is_clear)

    def is_bare(self, role: Role) -> bool:
        """True of "Flag" or "Rate", but not of "SME flag" or "Approval rate"."""
        return has_only(self.heading, [*role.hints_for, *QUALIFIERS, "obligor", "facility"], 3)

    @property
    def counts_obligors(self) -> bool:
        """True of "Customers", but not of "Customer accounts"."""
        return self.says("obligor") and not self.says("facility")

    def has_known_word(self, role: Role) -> bool:
        """True of "Default 12m", but not of "Write-off 12m"."""
        return any(role in known_ranks(word) for word in words(self.heading))

    @cached_property
    def keys(self) -> list[str]:
        return [name_key(cell) for cell in self.cells]

    @cached_property
    def filled_down(self) -> list[str]:
        """Its keys, where a blank continues the name above it."""
        return list(accumulate(self.keys, lambda above, key: key or above, initial=""))[1:]

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if not is_missing(cell) and not cell_error(cell)]

    @cached_property
    def distinct(self) -> set[str]:
        return {name_key(cell) for cell in self.filled}

    @cached_property
    def _figures(self) -> list[Figure | None]:
        figures = (parse_figure("0" if cell in DASHES else cell) for cell in self.cells)
        return [
            one if one and max(map(abs, one.readings.values())) < LARGEST else None
            for one in figures
        ]

    @cached_property
    def numbers(self) -> list[float]:
        """Each cell's number. 1.200 is 1200 unless the column or heading speaks for decimals."""
        marks = [one.proven_mark for one in self._figures if one and one.proven_mark]
        choose = min if self.hints & {"pd", "rate", "unit"} else max

        def value(figure: Figure) -> float:
            proven = figure.readings.get(marks[0]) if marks else None
            number = proven or (min if figure.unit else choose)(figure.readings.values())
            return float(number * UNIT_SIZES[figure.unit or "fraction"])

        return [value(figure) if figure else math.nan for figure in self._figures]

    @cached_property
    def finite(self) -> list[float]:
        """Its numbers, without the cells that have none."""
        return [number for number in self.numbers if math.isfinite(number)]

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.finite) and len(self.finite) >= MOST * len(self.filled)

    @cached_property
    def is_count(self) -> bool:
        if not self.is_numeric or any(figure and figure.unit for figure in self._figures):
            return False
        whole = sum(number >= 0 and abs(number - round(number)) < 1e-6 for number in self.finite)
        return whole >= MOST * len(self.finite) and not any(0 < n < 1 for n in self.finite)

    @cached_property
    def is_share(self) -> bool:
        """True of what could be probabilities in some unit."""
        top = 10_000 if self.hints & {"pd", "unit"} else 100
        is_inside = sum(0 <= number <= top for number in self.finite) >= 0.9 * len(self.finite)
        is_hinted = bool(self.hints & {"pd", "rate", "unit"})
        return self.is_numeric and is_inside and (is_hinted or not self.is_count)

    @property
    def is_fraction(self) -> bool:
        return max(self.finite, default=0) <= 1

    @cached_property
    def is_serial(self) -> bool:
        """True of row numbers, codes and numbered grades: steps of one, but for fresh starts."""
        steps = [later - earlier for earlier, later in pairwise(self.finite)]
        ones = max(steps.count(1), steps.count(-1))
        is_long = self.is_count and len(self.distinct) > 2
        return self.finite == [1, 2] or (is_long and ones > MOST * len(steps))

    @cached_property
    def is_yes_or_no(self) -> bool:
        if not 0 < len(self.distinct) < 9:
            return False
        others = [cell for cell in self.filled if parse_flag(cell) is None]
        return not any(map(parse_figure, others)) and 10 * len(others) < len(self.filled)

    @cached_property
    def has_dates(self) -> bool:
        """True of a column that has a date for some rows, and none for the others."""
        others = [cell for cell in self.filled if not is_date(cell)]
        has_gaps = len(self.filled) - len(others) < len(self.cells)
        return has_gaps and all(cell in ("0", *DASHES) or means_never(cell) for cell in others)

    @property
    def is_like_a_flag(self) -> bool:
        return self.is_yes_or_no or self.has_dates or self.says("stage")

    @cached_property
    def defaulted(self) -> list[float]:
        """1 for each row that seems a default if this is the flag: so named, or else the rarest."""
        named = {
            key
            for key in self.distinct
            if sounds_like_default(key) or is_date(key) or (self.says("stage") and is_stage_3(key))
        }
        if not named and not self.says("stage"):
            named = {key for key, _ in Counter(self.keys).most_common()[1:][-1:]}
        return [float(key in named) for key in self.keys]

    def defaults_as(self, role: Role) -> float:
        """How many defaults it shows as a flag, or else as a count."""
        return sum(self.defaulted if role is Role.FLAG else self.finite)

    def marks_all_of(self, flag: "ColumnSample") -> bool:
        return all(compress(self.defaulted, flag.defaulted))

    def marks_more_than(self, flag: "ColumnSample", times: float = 1) -> bool:
        """True where it marks all the flag's defaults, and over this many times as many."""
        return self.marks_all_of(flag) and sum(self.defaulted) > times * sum(flag.defaulted)

    @cached_property
    def lacks_year(self) -> bool:
        """True of quarters or months alone, such as Q1."""
        short = r"[^\W\d]{0,7} ?\d\d?" if self.says("period") else "[qt][1-4]"
        return bool(self.distinct) and all(re.fullmatch(short, key) for key in self.distinct)

    @cached_property
    def is_period(self) -> bool:
        """True of periods. Numbers must repeat or be headed so, as a count may look like a year."""
        texts = sorted(self.distinct)[:50]
        if self.is_numeric and "period" not in self.hints:
            repeats = 2 * len(self.distinct) <= len(self.filled)
            if not (repeats and all(split_period(text)[0] for text in texts)):
                return False
        periods = [text for text in texts if period_meanings(respelled(text)) or as_month(text)]
        return bool(texts) and len(periods) >= MOST * len(texts)

    @property
    def has_digits(self) -> bool:
        """True where its numbers have enough digits not to match others by chance."""
        return 20 * self.step <= max(self.finite, default=0)

    @cached_property
    def step(self) -> float:
        """The last decimal place that any of its numbers shows."""
        amounts = (Amount(min(f.readings.values()).normalize(), f.unit) for f in self._figures if f)
        return float(min((amount.last_place() for amount in amounts), default=1))


def sample_columns(header: Header, lines: Sequence[Line]) -> list[ColumnSample]:
    """The columns of those rows that look like data."""
    width = len(header.cells)
    rows = [[cell_at(cells, index) for index in range(width)] for _, cells in lines]
    fullest = max((sum(map(bool, cells)) for cells in rows), default=0)
    rows = [
        cells
        for cells in rows
        if 2 * sum(map(bool, cells)) >= max(fullest, 3)
        and not header.is_repeated_by(cells)
        and not is_codes(cells)
    ]
    if len(rows) < 500:  # among more, a total does not tell
        rows = [cells for cells in rows if not names_total(cells)] or rows
    return [
        ColumnSample((at,), heading, [cells[at] for cells in rows], header.groups.get(at, ""))
        for at, heading in enumerate(header.cells)
    ]


def are_unique(columns: Sequence[ColumnSample], rows: int) -> bool:
    """True where these columns tell the rows apart."""
    return rows <= 1 or combinations(columns) == rows


def combinations(columns: Sequence[ColumnSample]) -> int:
    """How many different rows these columns have."""
    return len(set(zip(*(column.filled_down for column in columns), strict=True)))


def complete_rows(*series: Numbers) -> list[tuple[float, ...]]:
    """The rows in which each series has a number."""
    return [row for row in zip(*series, strict=True) if math.isfinite(sum(row))]


def total(numbers: Numbers) -> float:
    return sum(filter(math.isfinite, numbers))


def are_equal(left: Numbers, right: Numbers) -> bool:
    rows = complete_rows(left, right)
    return bool(rows) and all(a == b for a, b in rows)


def mostly_within(parts: Numbers, wholes: Numbers) -> bool:
    rows = complete_rows(parts, wholes)
    return sum(part <= whole for part, whole in rows) > MOST * len(rows)


def added(left: Numbers, right: Numbers, times: int = 1) -> list[float]:
    return [a + times * b for a, b in zip(left, right, strict=True)]


def is_quotient(column: ColumnSample, part: Numbers, whole: Numbers) -> bool:
    """True where the column is part / whole to its last digit, as a fraction or a percentage."""
    rows = [(shown, a / b) for shown, a, b in complete_rows(column.numbers, part, whole) if b]
    slack = 0.51 * column.step + 1e-9
    return any(shown for shown, _ in rows) and any(
        sum(abs(shown - size * quotient) <= slack for shown, quotient in rows) >= 0.9 * len(rows)
        for size in (1, 100)
    )


def rounded_quotients(column: ColumnSample, part: Numbers, whole: Numbers) -> int:
    """How many of a quotient's rows were rounded, where a count one higher would not match."""
    rows = [row for row in complete_rows(column.numbers, part, whole) if all(row)]
    size = 100 if any(shown > 10 * a / b for shown, a, b in rows) else 1
    return sum(abs(shown * b - size * a) > 1e-6 and column.step * b < size for shown, a, b in rows)


def gives_whole_counts(rate: ColumnSample, obligors: Numbers) -> bool:
    """True where rate x obligors is whole to the rate's last digit, and that is no accident."""
    rows = complete_rows(rate.numbers, obligors)
    for size in (1, 0.01) if rate.is_fraction else (0.01,):
        slacks = [0.51 * rate.step * size * count + 1e-6 for _, count in rows]
        misses = [abs(math.remainder(shown * size * count, 1)) for shown, count in rows]
        chance = math.prod(min(2 * slack, 1) for slack in slacks)
        fits = all(miss <= slack for miss, slack in zip(misses, slacks, strict=True))
        if max(misses, default=1) < 1e-6 or (fits and chance < 0.2):
            return True
    return False


def forecast_fit(pds: Numbers, obligors: Numbers, defaults: Numbers) -> float:
    """From 0 to 1: how well the PDs foretell the defaults, in the unit that suits them best."""
    rows = sorted(row for row in complete_rows(pds, obligors, defaults) if min(row) >= 0)
    if not rows:
        return 0
    length = math.ceil(len(rows) / 4)
    quarters = [rows[start : start + length] for start in range(0, len(rows), length)]
    sums = [(sum(p * n for p, n, _ in part), sum(d for _, _, d in part)) for part in quarters]
    return max(
        1 - sum(abs(size * e - d) for e, d in sums) / (sum(size * e + d for e, d in sums) + 1)
        for size in ((1, 0.01) if rows[-1][0] <= 1 else (0.01, 0.0001))
    )


def explained_spread(labels: Sequence[object], pds: ColumnSample) -> float:
    """From 0 to 1: how much of the spread of the PDs lies between the labels, not within them."""
    groups = defaultdict(list)
    for label, number in zip(labels, pds.numbers, strict=True):
        if number > 0:
            groups[label].append(math.log(number))
    logs = [value for group in groups.values() for value in group]
    if len(logs) == len(groups):
        return 0.5  # each label stands alone, which shows nothing
    total = _sum_of_squares(logs) / (len(logs) - 1)
    within = sum(map(_sum_of_squares, groups.values())) / (len(logs) - len(groups))
    return max(1 - within / total, 0) if total > 1e-12 else 0


def _sum_of_squares(values: Sequence[float]) -> float:
    mean = fmean(values)
    return sum((value - mean) ** 2 for value in values)
