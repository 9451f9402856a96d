"""Applies the rules to a table's columns, role by role."""

from collections.abc import Sequence
from itertools import islice, product

from pdlights.reading.cells.texts import Line
from pdlights.reading.header import Header
from pdlights.reading.layout import Layout
from pdlights.reading.proposing.assignment import Circumstances, RoleAssignment
from pdlights.reading.proposing.rules import ASKED_EACH_TIME, CONTESTED, ORDER, RULES, Force, Rule
from pdlights.reading.proposing.samples import ColumnSample, sample_columns
from pdlights.reading.proposing.shapes import count_beside_sum, join_moves, stack_periods
from pdlights.reading.roles import Role, known_ranks

MOST_CANDIDATES = 12  # for one role, those with a telling heading first
MOST_UNHINTED = 40  # columns of a very wide table whose headings suggest nothing: the outermost
AS_BEFORE = "It had this role before."


def propose(header: Header, sample: Sequence[Line], circumstances: Circumstances) -> Layout:
    """A role for each column that is to be read, with a reason for each that needs confirming."""
    table = _prepared(header, sample, circumstances)
    for role in ORDER:
        is_open = role in CONTESTED if table.has(role) else role not in circumstances.barred
        if is_open:
            _assign(role, table)
    for role in filter(table.has, CONTESTED):
        table.rivals[role] = _with_witnesses(role, table)
    return _layout(header, table)


def _layout(header: Header, table: RoleAssignment) -> Layout:
    """The roles and their reasons by the file's own columns, whatever the table's shape."""
    answers, chosen = table.circumstances.answers, table.circumstances.chosen
    displaced = {role for role in CONTESTED if table.has(role) and not table.taken[role].answer}
    roles = {at: role for role, column in table.taken.items() for at in column.indexes}
    roles |= {at: role for at, role in answers.items() if role not in displaced}
    unused = {at for at, role in roles.items() if role is Role.UNUSED}
    roles = {at: role for at, role in roles.items() if at not in unused}
    reasons = {at: text for at, role in roles.items() if (text := _reason(role, table))}
    reasons = {at: text for at, text in reasons.items() if at not in chosen}
    rivals = (one for role in CONTESTED for one in table.rivals.get(role, ()) if one.filled)
    unused = unused.union(*(one.indexes for one in rivals))
    lacks = {}
    for (role, column), doubt in table.passed_over.items():
        lacks[role] = f"Column {_name(column, table)} {doubt}."
        # No other question would show a weight. It is not ruled out, as its values may change.
        if role is Role.WEIGHT and column in table.free and not column.was_left_unread:
            reasons[column.indexes[0]] = f"It {doubt}, which do not say how many a row stands for."
    return Layout(header, roles, reasons, lacks, unused - roles.keys())


def _prepared(
    header: Header, sample: Sequence[Line], circumstances: Circumstances
) -> RoleAssignment:
    """The table in its plain shape, with just the roles that answers have given."""
    columns = sample_columns(header, sample)
    for at, column in enumerate(columns):
        column.answer = circumstances.answers.get(at)
        column.was_left_unread = at in circumstances.seen and not column.answer
    taken: dict[Role, ColumnSample] = {one.answer: one for one in columns if one.answer}
    unhinted = [one for one in columns if not (one.hints or one.answer or known_ranks(one.heading))]
    inner = set(unhinted[MOST_UNHINTED // 2 : -MOST_UNHINTED // 2])
    columns = [one for one in columns if one.answer not in (Role.UNUSED, Role.MOVES)]
    table = RoleAssignment(header, columns, circumstances, taken)
    for reshape in (count_beside_sum, stack_periods, join_moves):
        reshape(table)
    table.columns = [one for one in table.columns if one not in inner]
    return table


def _assign(role: Role, table: RoleAssignment) -> None:
    """Give the role to the best column, if any can have it, with its rivals and any doubts."""
    answered = table.taken.pop(role, None)
    if not (candidates := _candidates(role, table, answered)):
        return
    is_final = answered and role in table.circumstances.final
    left, facts = _narrow(list(candidates)[: 1 if is_final else None], Force.FACT, role, table)
    known = table.headed_as(role)
    best, ties = _narrow([one for one in left if one in known] or left, Force.TIE, role, table)
    column = min(best, key=lambda one: one.indexes)
    rivals = [one for one in candidates if _is_rival(one, column, role, table)]
    if role is Role.EXPOSURE and rivals:
        return  # it is optional, and not worth a question
    doubts = [
        f"But it {rule.doubt}."
        for rule in _rules(role, Force.FACT)
        if rule.doubt and (column is not answered or rule.holds in ASKED_EACH_TIME)
        if not rule.holds(column, role, table)
    ]
    if column.was_left_unread:
        doubts.append("It did not have this role before.")
    table.taken[role] = column
    if role is not Role.ID and (column not in known or rivals or doubts):
        said = [str(rule.holds.__doc__) for rule in candidates[column] + facts + ties]
        said = [AS_BEFORE] if column is answered else said
        table.rivals[role] = {one: AS_BEFORE if one is answered else "" for one in rivals}
        if not is_final:
            table.reasons[role] = " ".join([*dict.fromkeys(said), *doubts])
    if answered and column is not answered:
        answered.answer = None


def _rules(role: Role, *forces: Force) -> list[Rule]:
    return [rule for rule in RULES if role in rule.roles and rule.force in forces]


def _candidates(
    role: Role, table: RoleAssignment, answered: ColumnSample | None
) -> dict[ColumnSample, list[Rule]]:
    """The columns that can have the role, each with the grounds for it. An answer needs none."""
    found: dict[ColumnSample, list[Rule]] = {answered: []} if answered else {}
    known = table.known_as(role)
    free = sorted(table.free, key=lambda one: (one not in known, not one.suggests(role)))
    for column in free[: MOST_UNHINTED + MOST_CANDIDATES]:
        is_trusted = column in known and table.header.is_complete
        needs = _rules(role, Force.MUST) if is_trusted else _rules(role, Force.FITS, Force.MUST)
        if failed := next((one for one in needs if not one.holds(column, role, table)), None):
            if failed.doubt and (column.suggests(role) or column.says(role.hints_for[0])):
                table.passed_over[role, column] = failed.doubt
            continue
        grounds = [one for one in _rules(role, Force.GROUND) if one.holds(column, role, table)]
        if (grounds or column in known) and not any(_are_twins(column, c, role) for c in found):
            found[column] = grounds
        if len(found) == MOST_CANDIDATES:
            break
    return found


def _are_twins(column: ColumnSample, other: ColumnSample, role: Role) -> bool:
    """True where it makes no difference which of the two is read."""
    if role is Role.FLAG:
        return column.defaulted == other.defaulted and any(column.defaulted)
    return column.keys == other.keys


def _narrow(
    columns: list[ColumnSample], force: Force, role: Role, table: RoleAssignment
) -> tuple[list[ColumnSample], list[Rule]]:
    """The columns that each rule in turn prefers, and the rules that made a difference."""
    decisive = []
    for rule in _rules(role, force):
        marks = {one: rule.holds(one, role, table) for one in columns} if len(columns) > 1 else {}
        if len(set(marks.values())) > 1:
            columns = [one for one in columns if marks[one] == max(marks.values())]
            decisive.append(rule)
    return columns, decisive


def _is_rival(other: ColumnSample, column: ColumnSample, role: Role, table: RoleAssignment) -> bool:
    """True where the other could be meant in place of the column that is to have the role."""
    if other is column or (column.answer and not other.filled):
        return False
    if other.answer or other in table.known_as(role):
        return True
    left, _ = _narrow([column, other], Force.FACT, role, table)
    if len(left) == 1 or not table.headed_as(role):
        return other in left
    return any(rule.holds(other, role, table) for rule in _rules(role, Force.RIVAL))


def _with_witnesses(role: Role, table: RoleAssignment) -> dict[ColumnSample, str]:
    """The role's rivals, after the columns that tell of what its own lacks, each with why."""
    free = sorted(table.free, key=lambda one: not one.hints)[: MOST_UNHINTED + MOST_CANDIDATES]
    found: dict[ColumnSample, str] = {}
    for rule, one in product(_rules(role, Force.WITNESS), table.held_by(Role.END_GRADE) + free):
        if one not in found and rule.holds(one, role, table):
            found[one] = str(rule.holds.__doc__)
    return found | {one: why for one, why in table.rivals.get(role, {}).items() if one not in found}


def _reason(role: Role, table: RoleAssignment) -> str:
    """Why the role needs confirming, with two of its rivals at most. Blank if it is sure."""
    rivals = {} if role in table.circumstances.final else table.rivals.get(role, {})
    sentences = [table.reasons.get(role, "")]
    for one, why in islice(rivals.items(), 2):
        end = f": {why[0].lower()}{why[1:]}" if why else "."
        sentences.append(f"Column {_name(one, table)} could be meant instead{end}")
    return " ".join(sentences).strip()


def _name(column: ColumnSample, table: RoleAssignment) -> str:
    return table.header.name(column.indexes[0])
