"""Decides who defaulted, where a flag or the grade at the end of the window tells it."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from pdlights.common.wording import counted, name_key
from pdlights.reading.cells.dates import is_date, means_never
from pdlights.reading.cells.flags import is_stage_3, parse_flag, sounds_like_default
from pdlights.reading.cells.hints import hints
from pdlights.reading.cells.numbers import parse_figure
from pdlights.reading.cells.texts import cell_error, is_missing
from pdlights.reading.interview import STATE_TOPIC
from pdlights.reading.log import excerpt
from pdlights.reading.roles import Role
from pdlights.reading.steps.blanks import waiting_for_outcomes
from pdlights.reading.steps.scales import Scale, is_default_grade, is_marked_as_default, scale_for
from pdlights.reading.tables import InputTable
from pdlights.reading.tallies import DatedTally, RatedTally, head_count

DEFAULT, NO_DEFAULT = "default", "no default"
BLANK, ANY_DATE = "(blank)", "any date"
MOST_STATES = 12
T = TypeVar("T", bound=DatedTally)
Proposals = dict[str, tuple[bool, str]]  # for each state: whether it is a default, and why


def read_flags(
    table: InputTable, tallies: list[DatedTally], scales: Sequence[Scale[DatedTally]]
) -> list[DatedTally]:
    """The tallies with the defaults that their flags give. PDs are only compared, in any unit."""
    states, heading = _by_state(table, tallies, Role.FLAG), hints(table.layout.heading(Role.FLAG))
    known = {state: flag for state in states if (flag := parse_flag(state)) is not None}
    others = [state for state in states if state not in known and not cell_error(state.upper())]
    has_codes = any(parse_figure(state) and not means_never(state) for state in others)
    is_stage = "stage" in heading or states.keys() - {""} == {"1", "2", "3"}
    proposals: Proposals = {}
    if len(states) > MOST_STATES:
        others = []
    elif is_stage and (has_codes or True not in known.values() or "default" not in heading):
        reason = "Under IFRS 9, stage 3 is default, and the other stages are not."
        known, others = {}, []
        proposals = {
            state: (is_stage_3(state) or sounds_like_default(state), reason) for state in states
        }
    elif has_codes and ("default" not in heading or states.keys() == {"1", "2"}):
        known, others = {}, list(states)  # among several codes, 1 need not mean yes
    elif len(set(known.values())) == 2:
        # Beside a yes and a no, anything else is a fault unless it plainly names a state.
        others = [state for state in others if hints(state) & {"default", "good", "left"}]
        if _marks_survivors(heading, states, known, scales):
            reason = "The heading or the PDs suggest that this column marks the survivors."
            proposals, known = {state: (not flag, reason) for state, flag in known.items()}, {}
    elif has_codes:
        others = []
    elif False in known.values() and "" in others:
        others.remove("")  # beside a no, a blank is a gap
    if len(rest := states.keys() - {ANY_DATE}) == 1 and means_never(*rest):
        known, others = dict.fromkeys(rest, False), list(states.keys() - rest)
    has_default = True in known.values() or bool(proposals)
    proposals |= _propose(states, others, scales, has_default)
    return _with_defaults(table, tallies, Role.FLAG, states, known, proposals)


def with_likely_defaults(
    tallies: list[DatedTally], scales: Sequence[Scale[DatedTally]]
) -> list[DatedTally]:
    """The tallies with the defaults that the names of their end states suggest, to judge a unit."""
    steps = [step for scale in scales for step in scale.grades]
    marked = {name_key(step.grade) for step in steps if is_marked_as_default(step)}
    grades = {name_key(one.grade) for one in (*steps, *tallies)} - marked

    def is_likely(state: str) -> bool:
        return sounds_like_default(state) or (state not in grades and _is_unexplained(state))

    return [
        replace(one, defaults=one.obligors if is_likely(_state(one, Role.END_GRADE)) else 0)
        for one in tallies
    ]


def read_end_grades(
    table: InputTable, tallies: list[RatedTally], scales: Sequence[Scale[RatedTally]]
) -> list[RatedTally]:
    """The tallies with the defaults that their states at the end give."""
    states = _by_state(table, tallies, Role.END_GRADE)
    used = dict.fromkeys(scale_for(tally, scales) for tally in tallies)
    steps = {name_key(step.grade): step for scale in reversed(used) for step in scale.grades}
    in_default = {grade: is_default_grade(step) for grade, step in steps.items()}
    # A PD of the file's own says more about its grade than a scale does.
    performing = (one for one in tallies if one.written_pd and not one.is_in_default)
    in_default |= {name_key(one.grade): False for one in performing}
    known = {state: in_default[state] for state in states if state in in_default}
    known = {state: flag for state, flag in known.items() if flag or not sounds_like_default(state)}
    others = [state for state in states if state not in known and not cell_error(state.upper())]
    others = others if len(others) <= 3 * MOST_STATES else []
    proposals = _propose(states, others, scales, True in known.values())
    certain = {name_key(one.grade) for one in tallies if one.is_in_default}
    proposals |= dict.fromkeys(certain.intersection(others), (True, "Its PD is 100%."))
    return _with_defaults(table, tallies, Role.END_GRADE, states, known, proposals)


def _state(tally: DatedTally, role: Role) -> str:
    """The name key of the tally's cell. In a column of dates of default, all dates are one."""
    cell = tally.row.cells[role]
    return ANY_DATE if role is Role.FLAG and is_date(cell) else name_key(cell)


def _by_state(table: InputTable, tallies: list[T], role: Role) -> dict[str, list[T]]:
    """The tallies by state, without those of periods that are still waiting for outcomes."""
    blank = {tally for tally in tallies if not tally.row.cells[role]}
    waiting = waiting_for_outcomes(table, tallies, blank)
    states = defaultdict(list)
    for tally in tallies:
        if tally not in waiting:
            states[_state(tally, role)].append(tally)
    return states


def _is_unexplained(state: str) -> bool:
    """True of a state whose name does not say that the obligor survived or left."""
    return not (is_missing(state) or means_never(state) or hints(state) & {"good", "left"})


def _mean_risk(tallies: Sequence[DatedTally], scales: Sequence[Scale[T]]) -> float:
    """The mean of the PDs as they are written."""
    total = 0.0
    for tally in tallies:
        source = tally if tally.written_pd else scale_for(tally, scales).find(tally)
        if source and source.written_pd:
            pd = float(source.written_pd.fraction()) * tally.mean_share
            total += pd * (tally.obligors or 0)
    return total / (head_count(tallies)[0] or 1)


def _marks_survivors(
    heading: frozenset[str],
    states: Mapping[str, list[DatedTally]],
    known: Mapping[str, bool],
    scales: Sequence[Scale[DatedTally]],
) -> bool:
    """True where a yes in this column seems to mean "did not default"."""
    if "default" in heading or any(hints(state) & {"default", "good"} for state in known):
        return False
    yes, no = ([t for s in known if known[s] is flag for t in states[s]] for flag in (True, False))
    is_safer = "good" in heading or _mean_risk(yes, scales) <= _mean_risk(no, scales)
    return is_safer and head_count(yes)[0] > head_count(no)[0]


def _propose(
    states: Mapping[str, list[T]], unknown: list[str], scales: Sequence[Scale[T]], has_default: bool
) -> Proposals:
    """Propose as default what sounds like it, or else the state with the highest PDs."""
    proposals = dict.fromkeys(unknown, (False, "It does not sound like a default."))
    proposals |= dict.fromkeys(filter(means_never, unknown), (False, "It stands for no date."))
    unexplained = list(filter(_is_unexplained, unknown))
    named = list(filter(sounds_like_default, unknown))
    if not named and not has_default:
        named = [state for state in unexplained if re.fullmatch(r"s?d\d?", state)]
    proposals |= dict.fromkeys(named, (True, "It sounds like a default."))
    if ANY_DATE in unknown:
        proposals[ANY_DATE] = True, "Each date counts, so check that all lie within the window."
    elif unexplained and not named and not has_default and len(states) > 1:
        sizes = {state: head_count(members)[0] for state, members in states.items()}
        few = [state for state in unexplained if 2 * sizes[state] <= sum(sizes.values())]
        worst = max(few or unexplained, key=lambda s: (_mean_risk(states[s], scales), -sizes[s]))
        reason = "Nothing sounds like a default, and this is the likeliest to be one."
        proposals[worst] = True, reason
    return proposals


def _with_defaults(
    table: InputTable,
    tallies: list[T],
    role: Role,
    states: Mapping[str, list[T]],
    known: Mapping[str, bool],
    proposals: Proposals,
) -> list[T]:
    """The tallies with their defaults. Asks about proposed states, and reports unknown ones."""
    meanings = dict(known)
    for state, (is_default, reason) in proposals.items():
        cell = state if state == ANY_DATE else states[state][0].row.cells[role]
        what = "flag" if role is Role.FLAG else "state at the end"
        size = counted(head_count(states[state])[0], "obligor")
        text = f"Is the {what} {excerpt(cell) if cell else BLANK} a default? "
        text += f"It has {size}, counted among the obligors either way."
        topic, proposal = STATE_TOPIC + (cell or BLANK), DEFAULT if is_default else NO_DEFAULT
        answer = table.interview.ask(topic, text, (DEFAULT, NO_DEFAULT), proposal, reason)
        meanings[state] = answer == DEFAULT
    defaults = {}
    for state, members in states.items():
        for tally in members:
            if state in meanings:
                defaults[tally] = tally.obligors or 0 if meanings[state] else 0
            else:
                table.log.problem(*_problem(tally, role), tally.row, role)
    return [replace(tally, defaults=defaults.get(tally)) for tally in tallies]


def _problem(tally: DatedTally, role: Role) -> tuple[str, str]:
    cell, rows = tally.row.cells[role], head_count([tally])[0]
    if role is Role.END_GRADE:
        return cell_error(cell) or (f"{excerpt(cell)} is not a grade", "Check this column's role.")
    cause = f"{excerpt(cell)} is not a default flag" if cell else "the default flag is blank"
    cause, remedy = cell_error(cell) or (cause, "Write 1 or 0, Y or N, TRUE or FALSE.")
    return f"{cause} ({counted(rows, 'row')} of this grade)" if rows > 1 else cause, remedy
