"""Finds a table's headings below any titles, and joins those that run over several rows."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, zip_longest

from xlsxwriter.utility import xl_col_to_name

from pdlights.portfolio.periods import find_period
from pdlights.reading.cells.headings import header_unit, heading_key
from pdlights.reading.cells.hints import hints
from pdlights.reading.cells.numbers import parse_figure
from pdlights.reading.cells.remarks import is_codes, is_empty_line, is_prose
from pdlights.reading.cells.texts import DASHES, Line, cell_at, cell_error, is_missing, tidy
from pdlights.reading.limits import HEADER_SEARCH_ROWS, MAX_COLUMNS
from pdlights.reading.log import excerpt
from pdlights.reading.roles import Role, known_ranks

CLEAN_HEADERS = (Role.GRADE, Role.PD, Role.OBLIGORS, Role.DEFAULTS)
NO_COLUMN = "none"  # named for a role, it passes over a column that would be recognised
MOST_HEADER_ROWS = 4
LOOK_AHEAD = 6  # rows that show what stands under a heading


@dataclass(frozen=True)
class Header:
    """Rows that may be the header, with the columns that are known by name for each role."""

    row: int  # the last of them
    cells: list[str]
    candidates: Mapping[Role, list[int]]
    below: Sequence[Line]  # the first rows under it
    written: Sequence[list[str]] = ()  # its rows as they stand in the file
    above: Sequence[Line] = ()
    groups: Mapping[int, str] = field(default_factory=dict)  # what spans a column's own heading

    @property
    def is_complete(self) -> bool:
        found = self.candidates.keys()
        return {Role.GRADE, Role.PD} <= found and not found.isdisjoint({Role.DEFAULTS, Role.FLAG})

    @property
    def is_clean(self) -> bool:
        """True where the headings are the product's own, which promise fractions."""
        return set(CLEAN_HEADERS) <= set(self.cells)

    @cached_property
    def score(self) -> tuple[bool, int]:
        """How much it looks like a header: its headings over values, and their known words."""
        headed = [cell for at, cell in enumerate(self.cells) if cell and self.has_values(at)]
        points = len(headed) + sum(bool(hints(cell) or known_ranks(cell)) for cell in headed)
        return self.is_complete, points if len(headed) > 1 else 0

    def has_values(self, index: int) -> bool:
        """True where the column is filled in at least half of the first rows under it."""
        rows = self._first_rows
        return 2 * sum(bool(cell_at(cells, index)) for cells in rows) >= len(rows) > 0

    @cached_property
    def _first_rows(self) -> list[list[str]]:
        return [*islice((cells for _, cells in self.below if not is_empty_line(cells)), LOOK_AHEAD)]

    @property
    def titles(self) -> list[str]:
        lines = (" ".join(filter(None, map(tidy, cells))) for _, cells in self.above)
        return [line for line in lines if line and not is_codes(line.split())]

    def without(self, role: Role) -> dict[Role, list[int]]:
        """Its candidates, but for those of this role."""
        return {other: found for other, found in self.candidates.items() if other is not role}

    def name(self, index: int) -> str:
        """The column's letter and heading for a message, as in D ("PD")."""
        heading = self.cells[index]
        return f"{letters(index)} ({excerpt(heading)})" if heading else letters(index)

    def is_repeated_by(self, cells: list[str]) -> bool:
        filled = [tidy(cell).casefold() for cell in cells if cell.strip()]
        return filled in self._spellings

    @cached_property
    def _spellings(self) -> list[list[str]]:
        return [[cell.casefold() for cell in cells if cell] for cells in self.written]


def letters(index: int) -> str:
    """The column's name in a spreadsheet: A for 0."""
    return str(xl_col_to_name(index))


def find_header(lines: Sequence[Line], named: Mapping[Role, str]) -> Header:
    """The first row that names all that is needed; failing that, the one most like a header."""
    found = []
    words_above = 0
    for position in range(min(len(lines), HEADER_SEARCH_ROWS)):
        cells = (alone := _row_as_header(lines, position, named)).cells
        words = _count_filled(cells) if _may_be_headings(cells) and not is_codes(cells) else 0
        if alone.is_complete or words > max(words_above, 1):
            header = _with_rows_below(replace(alone, above=lines[:position]), named)
            found.append(_with_rows_above(header, named))
            if found[-1].is_complete:
                return found[-1]
        words_above = words
    filled = [at for at, (_, cells) in enumerate(lines) if not is_empty_line(cells)]
    if found or not filled:
        return max(found, key=lambda header: header.score, default=Header(0, [], {}, []))
    first = _row_as_header(lines, filled[0], named)
    if not any(map(parse_figure, first.cells)):  # such as a, b, c
        return first
    width = max(len(lines[at][1]) for at in filled)
    return Header(0, [""] * width, {}, lines)  # a table without headings


def _row_as_header(lines: Sequence[Line], position: int, named: Mapping[Role, str]) -> Header:
    row, cells = lines[position][0], _texts(lines[position][1])
    return Header(row, cells, _candidates(cells, named), lines[position + 1 :], [cells])


def _texts(raw: list[str]) -> list[str]:
    return [str(tidy(cell)) for cell in raw[: MAX_COLUMNS + 1]]


def _count_filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _is_value(cell: str) -> bool:
    """True of a number, other than one that names a period."""
    return bool(parse_figure(cell)) and not (cell.isdigit() and find_period(cell)[0])


def _may_be_headings(cells: list[str]) -> bool:
    """True of words and periods, and of the grades 1, 2, 3 across a matrix of moves."""
    values = [cell for cell in cells if _is_value(cell)]
    return not values or (len(values) > 2 and values == [str(k + 1) for k in range(len(values))])


def _with_rows_below(header: Header, named: Mapping[Role, str]) -> Header:
    """Join what continues the headings, as when "%" stands under "PD", and pass over codes."""
    while header.below and len(header.written) < MOST_HEADER_ROWS:
        gap = next((at for at, line in enumerate(header.below) if not is_empty_line(line[1])), 0)
        row, raw = header.below[gap]
        lower = _texts(raw)
        longer = replace(
            header, row=row, below=header.below[gap + 1 :], written=[*header.written, lower]
        )
        if is_codes(lower):
            header = longer
        elif not gap and _continues(header, lower, named):
            tops = _repeat_merged(header.cells, lower)
            cells = [" ".join(pair).strip() for pair in zip_longest(tops, lower, fillvalue="")]
            kept = _still_known(header, tops, lower)
            header = replace(longer, cells=cells, candidates=kept | _candidates(cells, named))
        else:
            break
    return header


def _continues(header: Header, lower: list[str], named: Mapping[Role, str]) -> bool:
    """True where a row has words over columns of numbers, and is not a row of data."""
    if any(map(_is_value, lower)) or _count_filled(lower) > _count_filled(header.cells):
        return False
    if _row_as_header(header.below, 0, named).is_complete:
        return False
    rows = [cells for _, cells in header.below[1 : 1 + LOOK_AHEAD]]
    periods = [cell for cell in lower if find_period(cell)[0]]
    over_numbers = [
        cell
        for index, cell in enumerate(lower)
        if not (is_missing(cell) or cell in DASHES or cell_error(cell) or periods == [cell])
        and any(_is_value(cell_at(cells, index)) for cells in rows)
    ]
    first = next(index for index, cell in enumerate(header.cells) if cell)
    grade = header.candidates.get(Role.GRADE, [first])[0]
    if not over_numbers or not cell_at(lower, grade):
        return bool(over_numbers)
    are_units = all(cell[0] in "([" for cell in lower if cell) or any(map(header_unit, lower))
    return are_units or (not header.is_complete and len(over_numbers) > 1)


def _repeat_merged(upper: list[str], lower: list[str]) -> list[str]:
    """The upper row, with each merged cell repeated over the lower headings to its right."""
    tops: list[str] = []
    for top, below in zip_longest(upper, lower, fillvalue=""):
        tops.append(top or (tops[-1] if tops and below else ""))
    return tops


def _still_known(header: Header, tops: list[str], lower: list[str]) -> dict[Role, list[int]]:
    """The candidates, less those that span columns, and counts that have a unit below them."""

    def holds(role: Role, index: int) -> bool:
        under = cell_at(lower, index)
        is_merged = under and not cell_at(header.cells, index + 1) and cell_at(tops, index + 1)
        is_scaled = not hints(under).isdisjoint({"amount", "unit", "rate"})
        return not is_merged and not (role in (Role.OBLIGORS, Role.DEFAULTS) and is_scaled)

    return {role: at for role, at in header.candidates.items() if holds(role, at[0])}


def _with_rows_above(header: Header, named: Mapping[Role, str]) -> Header:
    """Join what groups the headings, as when years stand over pairs of "N" and "Defaults"."""
    while header.above and len(header.written) < MOST_HEADER_ROWS:
        upper = _texts(header.above[-1][1])
        times = Counter(filter(None, header.cells))
        first = next(index for index, cell in enumerate(header.cells) if cell)
        has_twins = max(times.values()) > 1 and _count_filled(upper) > 1
        is_title = cell_at(upper, first) or (any(upper[:first]) and _count_filled(upper) == 1)
        if not any(upper) or is_codes(upper) or any(map(_is_value, upper)):
            break
        tops = _repeat_merged(upper, header.cells)
        # A cell that is merged downwards, such as "Grade", leaves its column blank below.
        heads_a_column = _count_filled(upper) > 1 and any(
            top and not is_prose(top) and not cell_at(header.cells, at) and header.has_values(at)
            for at, top in enumerate(upper)
        )
        stands_apart = not has_twins and (is_title or header.is_complete)
        if stands_apart and not heads_a_column:
            return replace(header, groups=_groups(upper, tops, first))
        kept = {own for own in times if times[own] == 1 and (stands_apart or known_ranks(own))}
        pairs = zip_longest(tops, header.cells, fillvalue="")
        cells = [own if own in kept else f"{top} {own}".strip() for top, own in pairs]
        header = replace(
            header,
            cells=cells,
            candidates=_candidates(cells, named),
            written=[upper, *header.written],
            above=header.above[:-1],
            groups={at: top for at, top in enumerate(tops) if top not in cells[at]},
        )
    return header


def _groups(upper: list[str], tops: list[str], first: int) -> dict[int, str]:
    """Each column's group, from a row above the headings that is not joined to them."""
    last = max(at for at, top in enumerate(upper) if top)
    # Titles begin on the left, and pairs such as "Currency, EUR" leave no gaps.
    are_groups = not any(upper[: first + 1]) or 2 < _count_filled(upper) <= last
    may_span = _count_filled(upper) > 1 or "forecast" in hints(upper[last])
    return dict(enumerate(tops if may_span else upper)) if are_groups else {}


def _candidates(cells: list[str], named: Mapping[Role, str]) -> dict[Role, list[int]]:
    """For each role, the columns that are named for it, or else have its surest known heading."""
    chosen = {role: own for role, name in named.items() if (own := columns_called(cells, name))}
    taken = {index for indexes in chosen.values() for index in indexes}
    free = {
        index: known_ranks(cell) for index, cell in enumerate(cells) if cell and index not in taken
    }
    is_clean = set(CLEAN_HEADERS) <= set(cells)
    for role in {role for found in free.values() for role in found}:
        matches = {index: found[role] for index, found in free.items() if role in found}
        if role in chosen or named.get(role, "").casefold() == NO_COLUMN:
            continue
        exact = [index for index in matches if is_clean and cells[index] == role]
        best = min(matches.values())
        chosen[role] = exact or [index for index, rank in matches.items() if rank == best]
    # R's PDtoolkit calls the counts "no" and "nb". Alone, "No" is more likely a row number.
    pair = {Role.OBLIGORS: columns_called(cells, "no"), Role.DEFAULTS: columns_called(cells, "nb")}
    if all(pair.values()) and chosen.keys().isdisjoint(pair):
        chosen |= pair
    return chosen


def columns_called(cells: list[str], name: str) -> list[int]:
    """The columns with exactly this heading, or else with it in another spelling."""
    exact = [index for index, cell in enumerate(cells) if cell and cell == name.strip()]
    wanted = heading_key(name)
    return exact or [
        index for index, cell in enumerate(cells) if wanted and heading_key(cell) == wanted
    ]
