"""Remembers each column's role by its heading, from one load to the next."""

from collections import defaultdict

from pdlights.common.grouping import group_by
from pdlights.common.wording import name_key, quoted
from pdlights.reading.cells.texts import cell_at
from pdlights.reading.header import Header
from pdlights.reading.interview import (
    ROLE_MEMO,
    STATE_TOPIC,
    headings_of,
    is_role_memo,
    layout_name,
)
from pdlights.reading.layout import Layout, earliest_first, split_period
from pdlights.reading.proposing.assignment import STAND_INS
from pdlights.reading.roles import BY_LABEL, Role, known_ranks
from pdlights.reading.tables import InputTable


def _memory_names(header: Header) -> dict[str, list[tuple[int, str]]]:
    """Each heading's name in memory, with its columns, earliest first, and a name for each."""
    twins = defaultdict(list)
    for index, cell in enumerate(header.cells):
        when, stem = split_period(cell)
        twins[ROLE_MEMO + quoted(stem)].append((earliest_first(when) if when else (0, 0), index))
    return {
        memo: [(at, f"{memo}, {k} of {len(own)}") for k, (_, at) in enumerate(sorted(own), 1)]
        for memo, own in twins.items()
    }


def recalled_roles(table: InputTable) -> dict[int, Role]:
    """The remembered role of each column that has one, or nothing if they do not fit."""
    memory = table.interview.remembered or _corrections(table)
    roles = {}
    for memo, columns in _memory_names(table.header).items():
        is_remembered = any(key.startswith(name_key(memo)) for key in memory)
        for index, own in columns:
            label = memory.get(name_key(own)) or memory.get(name_key(memo))
            if label in BY_LABEL:
                roles[index] = BY_LABEL[label]
            elif is_remembered:
                return {}
    return roles if set(roles.values()) - {Role.UNUSED} else {}


def seen_before(table: InputTable) -> frozenset[int]:
    """The columns that the layout whose answers apply had too."""
    layout, cells = table.interview.remembered_layout, table.header.cells
    is_same, headings = layout == name_key(table.interview.layout), headings_of(layout)
    names = (name_key(layout_name([cell])) for cell in cells)
    return frozenset(at for at, name in enumerate(names) if is_same or name in headings)


def _corrections(table: InputTable) -> dict[str, str]:
    """The roles that their headings do not tell, of the last layout that has all those columns.

    A layout is another one if this table has a known heading for such a role, which it lacked.
    """
    present = {name_key(memo): own[0][0] for memo, own in _memory_names(table.header).items()}
    memos = (one for one in table.interview.given.book.answers if is_role_memo(one.question))
    for answers in reversed(group_by(memos, lambda one: one.layout).values()):
        own = {
            name_key(one.question): one.answer
            for one in answers
            if BY_LABEL.get(one.answer) not in known_ranks(one.question.removeprefix(ROLE_MEMO))
        }
        read = {memo for memo, label in own.items() if label != Role.UNUSED.label}
        roles = {BY_LABEL.get(own[memo]) for memo in read}
        roles |= {STAND_INS.get(role) for role in roles if role}
        known = {found[0] for role, found in table.header.candidates.items() if role in roles}
        if read and read <= present.keys() and known <= set(map(present.get, own)):
            return own
    return {}


def vanished(table: InputTable, *roles: Role) -> str:
    """A sentence on a remembered column of one of these roles, if no column has it now."""
    if table.layout.has(*roles):
        return ""
    present = set(map(name_key, _memory_names(table.header)))
    for one in table.interview.earlier_answers():
        role = BY_LABEL.get(one.answer) if is_role_memo(one.question) else None
        if role in roles and name_key(one.question) not in present:
            return f"the {one.question}, which was read as {quoted(one.answer)} before, is missing."
    return ""


def remember_roles(table: InputTable, is_answered: bool) -> None:
    """Keep the table's roles in place of the earlier ones, if any answer has had a part in them."""
    interview, layout, recalled = table.interview, table.layout, recalled_roles(table)
    at = layout.columns.get(Role.FLAG, layout.columns.get(Role.END_GRADE))
    if at is not None:
        is_same = recalled.get(at) is layout.roles[at] if recalled else at in seen_before(table)
        if not is_same:  # another column may have other codes
            interview.forget(STATE_TOPIC)
    if is_answered or recalled:
        interview.learned |= _to_remember(layout)


def _to_remember(layout: Layout) -> dict[str, str]:
    """Each column's role by its heading. Of the unread, only those that were ruled out."""
    answers: dict[str, str] = {}
    settled = {*layout.roles, *layout.ruled_out}
    for memo, columns in _memory_names(layout.header).items():
        labels = {own: layout.roles.get(index, Role.UNUSED).label for index, own in columns}
        first, own = columns[0]
        is_filled = any(cell_at(cells, first) for _, cells in layout.header.below)
        if len(set(labels.values())) > 1:
            answers |= labels
        elif first in settled or (is_filled and known_ranks(layout.header.cells[first])):
            answers[memo] = labels[own]
    return answers
