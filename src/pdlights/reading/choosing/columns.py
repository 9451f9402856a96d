"""Settles each column's role: as answered, as remembered, as known by name, or as proposed."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from itertools import compress, islice
from typing import NoReturn

from pdlights.common.wording import counted, listed, name_key, quoted
from pdlights.reading.cells.headings import horizon_months
from pdlights.reading.cells.hints import hints
from pdlights.reading.cells.texts import Line, cell_at
from pdlights.reading.choosing import memory
from pdlights.reading.header import NO_COLUMN, Header, columns_called, letters
from pdlights.reading.layout import Layout
from pdlights.reading.limits import MAX_COLUMNS, SAMPLE_ROWS
from pdlights.reading.log import FileRow, StoppedError, excerpt
from pdlights.reading.proposing.assignment import Circumstances
from pdlights.reading.proposing.proposal import propose
from pdlights.reading.proposing.samples import ColumnSample, are_unique, sample_columns
from pdlights.reading.roles import BY_LABEL, COHORT, COUNTS, OUTCOMES, Role, known_ranks
from pdlights.reading.tables import InputTable, usable_names

BANDS = "PD ranges"
TELLING_DEFAULTS, MOST_SEARCHED = 20, 300_000  # rows
NO_ROWS = ("has a header, but no grades or obligors under it", "Export it again.")
NO_PDS = (
    "has counts, but no PDs. Load a master scale with it, as another sheet or file with a PD for "
    "each grade, or type one on the workbook's Scale sheet"
)
# What is asked where a table lacks a role that it cannot do without.
LACKS = {
    Role.DEFAULTS: "No default flag and no count of defaults was found. Which column holds the "
    "number of defaults, or a default flag?",
    Role.OBLIGORS: "Which column holds the number of obligors?",
    Role.GRADE: "Which column holds the grade?",
    Role.PD: f"It {NO_PDS}. Or does a column hold the PD?",
}


def topic_of(index: int) -> str:
    """The topic of the question about a column's role."""
    return f"column.{letters(index)}"


def assign_roles(table: InputTable, grades: Collection[str] = (), name: str = "") -> None:
    """Give the table its layout. Asks nothing, as the table may not be read after all."""
    header, interview, given = table.header, table.interview, table.interview.given
    names = usable_names(header, given)
    found = {role: columns_called(header.cells, text) for role, text in names.items()}
    answered = answered_roles(table)
    recalled = {} if any(role in given.fresh for role in names) else memory.recalled_roles(table)
    recalled = {at: Role.UNUSED if r in answered.values() else r for at, r in recalled.items()}
    circumstances = Circumstances(
        name or table.name,
        has_period=given.period is not None,
        scale_grades=grades,
        barred={role for role in names if not found[role] and names[role].casefold() == NO_COLUMN},
        named={indexes[0]: role for role, indexes in found.items() if len(indexes) == 1},
        recalled=recalled,
        seen=memory.seen_before(table) if recalled else frozenset(),
    )
    if recalled and interview.remembered_layout == name_key(interview.layout):
        circumstances = replace(circumstances, named={})  # the layout's own answers are more exact
    layout = _propose(table, circumstances)
    if any(layout.roles.get(at, Role.UNUSED) != role for at, role in answered.items()):
        layout = _propose(table, replace(circumstances, chosen=answered))
    is_as_named = Role.DEFAULTS in given.fresh
    table.layout = replace(layout, roles=_exact_roles(layout), is_as_named=is_as_named)


def _propose(table: InputTable, circumstances: Circumstances) -> Layout:
    """The proposal from the sample, unless defaulters beyond it raise a further question."""
    layout = propose(table.header, table.sample, circumstances)
    if defaulters := _defaulters_beyond_sample(table, layout):
        again = propose(table.header, [*table.sample, *defaulters], circumstances)
        if again.reasons.keys() - layout.reasons.keys() and again.has_pds == layout.has_pds:
            return again
    return layout


def _defaulters_beyond_sample(table: InputTable, layout: Layout) -> list[Line]:
    """Some rows that a column of outcomes marks, where the sample has too few to tell anything."""
    if not layout.has(Role.FLAG) or len(table.sample) <= len(table.header.below):
        return []
    usual = {
        at: {*compress(one.cells, (not mark for mark in one.defaulted))}
        for at, one in enumerate(sample_columns(table.header, table.sample))
        if one.suggests(Role.FLAG) or layout.roles.get(at) is Role.FLAG
        if len(one.distinct) < TELLING_DEFAULTS and 2 * sum(one.defaulted) < TELLING_DEFAULTS
    }
    if not usual:
        return []
    known, marked = {tuple(cells) for _, cells in table.sample}, Counter[int]()
    found = []
    with table.log.until_stopped():
        for line in islice(table.grid.lines(), SAMPLE_ROWS, MOST_SEARCHED):
            marks = [at for at, cells in usual.items() if cell_at(line[1], at) not in cells]
            if any(marked[at] < TELLING_DEFAULTS for at in marks) and tuple(line[1]) not in known:
                marked.update(marks)
                found.append(line)
    return found


def sample_by_role(layout: Layout, *roles: Role) -> list[ColumnSample]:
    """The first rows of the columns that have these roles."""
    columns = sample_columns(layout.header, layout.header.below)
    return [columns[at] for role in roles for at in layout.indexes.get(role, ())]


def _exact_roles(layout: Layout) -> dict[int, Role]:
    """The roles, put right where the analyst calls flags the defaults, or weights the obligors."""
    roles = dict(layout.roles)
    is_counted = layout.has(Role.OBLIGORS) and Role.OBLIGORS in layout.header.candidates
    has_outcome = layout.has(Role.SURVIVORS, Role.FLAG, Role.END_GRADE)
    if layout.has(Role.DEFAULTS) and not (is_counted or has_outcome or layout.periods):
        flags = sample_by_role(layout, Role.DEFAULTS)[0]
        keys = sample_by_role(layout, *COHORT, Role.GRADE)
        if flags.is_yes_or_no and not are_unique(keys, len(flags.cells)):
            roles[flags.indexes[0]] = Role.FLAG
    title = layout.heading(Role.OBLIGORS)
    is_weight = layout.has(Role.ID) or hints(title) & {"weight", "count"} == {"weight"}
    if title and is_weight and Role.FLAG in roles.values():
        roles[layout.columns[Role.OBLIGORS]] = Role.WEIGHT
    return roles


def answered_roles(table: InputTable) -> dict[int, Role]:
    """The roles that the analyst has given for this load."""
    interview, choices = table.interview, _choices(table.header)
    if not interview.given.answers:
        return {}
    labels = {at: interview.answer(topic_of(at), BY_LABEL) for at in range(len(choices))}
    roles = {at: BY_LABEL[label] for at, label in labels.items() if label}
    for role in LACKS:
        answer = interview.answer(role, [*choices, BANDS] if role is Role.GRADE else choices)
        if answer and answer != BANDS:
            roles[choices.index(answer)] = role
    return roles


def _choices(header: Header) -> list[str]:
    return [cell or letters(index) for index, cell in enumerate(header.cells)]


def confirm_roles(table: InputTable) -> None:
    """Ask about each role that is only proposed. Stops where roles contradict each other."""
    header, log, interview = table.header, table.log, table.interview
    if not header.cells:
        log.stop("is empty", "Export it again.")
    if len(header.cells) > MAX_COLUMNS:
        log.stop(f"has more than {MAX_COLUMNS:,} columns", "Export fewer columns.")
    layout = table.layout
    if layout.has_counts:
        _check_names(table)
    for index, reason in sorted(layout.reasons.items()):
        text = f"What is in column {header.name(index)}?"
        label = layout.roles.get(index, Role.UNUSED).label
        interview.ask(topic_of(index), text, list(BY_LABEL), label, reason, memo=None, column=index)
    _check_roles(table)
    if log.has_problems:
        raise StoppedError
    if "end" in hints(title := layout.heading(Role.OBLIGORS)) and layout.reasons:
        log.warn(f"check that {excerpt(title)} counts the obligors at the window's start.")
    if gone := memory.vanished(table, Role.WEIGHT) or memory.vanished(table, Role.NEW_DEFAULTS):
        log.warn(gone)
    _check_window(table)
    log.column_names = {role: header.name(index) for role, index in table.layout.columns.items()}


def _check_window(table: InputTable) -> None:
    """Warn where the outcome's heading names other months than it will be tested for."""
    window = table.interview.given.book.settings.window_months
    for title in map(table.layout.heading, (Role.FLAG, *OUTCOMES)):
        if (months := horizon_months(title)) and months <= 12 and months != window:
            table.log.warn(
                f"{excerpt(title)} seems to cover {counted(int(months), 'month')}, but is tested "
                f"for {window}. Set the window on Settings, or with --window, and load it again."
            )


def _check_names(table: InputTable) -> None:
    """Report the names in the book's reading options that do not fit the table."""
    header, log, given = table.header, table.log, table.interview.given
    usable = usable_names(header, given)
    uses: dict[int, Role] = {}
    for role, name in given.named_columns.items():
        found = columns_called(header.cells, name)
        if role not in usable:
            log.note(f"has several periods, so the name {excerpt(name)} for {role} was set aside.")
        elif found:
            if (other := uses.setdefault(found[0], role)) != role:
                cause = f"column {header.name(found[0])} is named as both {other} and {role}"
                log.problem(cause, "Name it for one of them.", FileRow(header.row, {}))
        elif name.casefold() == NO_COLUMN:
            if passed := [excerpt(cell) for cell in header.cells if role in known_ranks(cell)]:
                log.warn(f"{listed(passed)} was not read as the {role}, as asked.")
        elif role in given.fresh:
            cause = f"has no column {excerpt(name)}, which was named as {role}"
            log.problem(cause, f"Its headers are {listed_headings(header)}.")
        else:
            log.note(f"has no column {excerpt(name)}, so that name for {role} was set aside.")


def _check_roles(table: InputTable) -> None:
    """Report roles that the table has no use for, or that columns share without a reason."""
    layout, log = table.layout, table.log
    by_period = {index for columns in layout.periods.values() for index in columns.values()}
    for role, indexes in layout.indexes.items():
        names = [table.header.name(index) for index in indexes]
        cause = f"column {names[0]} has the role {quoted(role.label)}"
        if layout.is_obligor_level and role in (*COUNTS, Role.RATE, Role.EXPECTED, Role.IN_DEFAULT):
            log.problem(cause, "Rows of single obligors have none; set it to not read.")
        if role is Role.WEIGHT and layout.has_counts and not layout.is_obligor_level:
            log.problem(cause, "That needs a default flag, and no column of obligors.")
        if len(indexes) > 1 and role != Role.MOVES and not by_period.issuperset(indexes):
            cause = f"columns {listed(names)} all have the role {quoted(role.label)}"
            log.problem(cause, "Give it to one of them.", FileRow(table.header.row, {}))


def ask_for_grades(table: InputTable) -> None:
    """Propose ranges of PDs in place of the grades, where the table has PDs but no grades."""
    if table.layout.has(Role.GRADE):
        return
    if not (table.layout.has_pds and table.layout.has_counts):
        stop_for_lack(table, Role.GRADE)
    reason = (
        "None was found, so the rows can be put into the twelve fixed ranges of template EU CR9."
    )
    choices = [BANDS, *_choices(table.header)]
    if table.interview.ask(Role.GRADE, LACKS[Role.GRADE], choices, BANDS, reason) != BANDS:
        raise StoppedError


def ask_whether_scale(table: InputTable) -> None:
    """Have a lone master scale confirmed, as it may be an export that has lost its counts."""
    if table.layout.has(Role.IN_DEFAULT):
        return
    text = "It has grades and PDs, but no obligors and no defaults. What is it?"
    if not table.interview.agrees("scale", text, "a master scale", "That needs no counts."):
        table.log.stop("has no obligors and no defaults", "Add them to the export.")


def stop_for_lack(table: InputTable, role: Role) -> NoReturn:
    """Stop at a table that lacks something essential. Its one question is where that may be."""
    layout, header, interview = table.layout, table.header, table.interview
    if len(header.cells) < 2:
        table.log.stop("holds no table with several columns", "Export it again.")
    if not header.below:
        table.log.stop(*NO_ROWS)
    if role is Role.PD and len(layout.roles) == len(header.cells):
        interview.questions.clear()
        table.log.stop(NO_PDS)
    none = (
        f"None was found among {listed_headings(header)}. If there is none, add it to the export."
    )
    gone = memory.vanished(table, *((Role.FLAG, *OUTCOMES) if role is Role.DEFAULTS else (role,)))
    reason = layout.passed_over.get(role, gone[:1].upper() + gone[1:] or none)
    interview.ask(role, LACKS[role], _choices(header), None, reason, memo=None)
    interview.obstacle = interview.questions.get(role)
    if not interview.obstacle:
        table.log.stop("lacks the obligors or the defaults", "Add them to the export.")
    raise StoppedError


def listed_headings(header: Header) -> str:
    return listed(map(excerpt, filter(None, header.cells)), 20) or "columns without headings"
