"""Takes each answer from the analyst or from memory; failing both, asks and goes on as proposed."""

import hashlib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import filterfalse

from pdlights.common.grouping import group_by
from pdlights.common.wording import listed, name_key, one_line, quoted
from pdlights.errors import InputError
from pdlights.portfolio.book import Answer, Book
from pdlights.portfolio.periods import Period, find_period
from pdlights.reading.questions import Question
from pdlights.reading.roles import BY_KEY, Role

# A key is [FILE:][SHEET:]TOPIC.
KEY = re.compile(
    r"(.*:)?(column\.[a-z]{1,3}|state\..+|period|whose-period|sheet|encoding|decimal|date-order"
    r"|pd-unit|rate-unit|grade|pd|obligors|defaults|scale|blocks|subtotals|snapshots|empty-rows"
    r"|no-pd|no-outcomes|unlisted)",
    re.IGNORECASE,
)
LONGEST_LAYOUT_NAME = 200
ROLE_MEMO = "column "  # begins the name of each remembered role
STATE_TOPIC = "state."  # begins the topic of each question about a state
LEAVE_OUT = "leave out"
STOP = "stop"


@dataclass(frozen=True)
class Given:
    """What a load starts with. `fresh` names the book's reading options that were given now."""

    book: Book
    period: Period | None = None
    answers: Mapping[str, str] = field(default_factory=dict)
    fresh: Collection[str] = ()
    shows_progress: bool = False

    def __post_init__(self) -> None:
        if unknown := [quoted(key) for key in self.answers if not KEY.fullmatch(key.strip())]:
            raise InputError(f"There is no question {listed(unknown)}.")

    @property
    def named_columns(self) -> dict[Role, str]:
        """The headings that the book's reading options give for roles."""
        return {BY_KEY[key]: name for key, name in self.book.reading.columns.items() if name}


@dataclass(frozen=True)
class Option:
    """An answer that is at hand. One that is only remembered yields to a file's evidence."""

    value: str | None
    is_fresh: bool


class Interview:
    """Asks and answers for one file or table. `scope` is its file and sheet, as keys name them."""

    def __init__(self, given: Given, scope: Sequence[str] = (), layout: str = "") -> None:
        self.given, self.scope, self.layout = given, tuple(scope), layout
        self.questions: dict[str, Question] = {}
        self.obstacle: Question | None = None  # about something without which nothing can load
        self.learned: dict[str, str] = {}
        self._forgotten: tuple[str, ...] = ()
        self._answers = {name_key(key): text.strip() for key, text in given.answers.items()}

    @property
    def remembered_layout(self) -> str:
        """The name key of the layout whose answers apply: its own, or else the most similar."""
        own = name_key(self.layout)
        layouts = [name_key(answer.layout) for answer in reversed(self.given.book.answers)]
        best = max(layouts, key=lambda other: (other == own, _similarity(own, other)), default="")
        return best if own and (best == own or _similarity(own, best) > 1 / 2) else ""

    @property
    def remembered(self) -> dict[str, str]:
        """The answers that were given before, by the name keys of their questions."""
        return {name_key(one.question): one.answer for one in self.earlier_answers()}

    def earlier_answers(self) -> list[Answer]:
        layout = self.remembered_layout
        own = (one for one in self.given.book.answers if layout and name_key(one.layout) == layout)
        return [one for one in own if not one.question.startswith(self._forgotten)]

    def forget(self, start: str) -> None:
        """Set aside the remembered answers whose names begin like this."""
        self._forgotten += (start,)

    def key(self, topic: str) -> str:
        """The key under which this topic's question takes its answer."""
        return _key(self.scope, topic)

    def answer(self, topic: str, choices: Collection[str] = ()) -> str | None:
        """The answer given now. A key that leaves out the file or the sheet applies to each."""
        scopes = (self.scope, self.scope[:1], self.scope[1:], ())
        texts = (self._answers.get(name_key(_key(scope, topic))) for scope in scopes)
        text = next(filter(None, texts), None)
        if text and not (choice := _among(text, choices)):
            raise InputError(
                f"{quoted(text)} is no answer to {self.key(topic)}. "
                f"Choose from {listed(map(quoted, choices), 25)}."
            )
        return text and choice

    def known_answer(
        self, topic: str, choices: Collection[str] = (), memo: str | None = ""
    ) -> str | None:
        """The answer given now or before. `memo` is its name in memory; None is for this once."""
        answer = self.answer(topic, choices)
        if memo is None:
            return answer
        if answer:
            self.learned[memo or topic] = answer
        return answer or _among(self.remembered.get(name_key(memo or topic)), choices)

    def ask(
        self,
        topic: str,
        text: str,
        choices: Sequence[str],
        proposal: str | None,
        reason: str,
        *,
        memo: str | None = "",
        column: int | None = None,
    ) -> str | None:
        """The known answer. Without one the question stays open, and this gives the proposal."""
        if answer := self.known_answer(topic, choices, memo):
            return answer
        key = self.key(topic)
        question = Question(key, str(topic), text, tuple(choices), proposal, reason, column)
        return self.questions.setdefault(topic, question).proposal

    def agrees(self, topic: str, text: str, action: str, reason: str, memo: str = "") -> bool:
        """True unless the analyst has refused the action, so as to stop and correct the file."""
        return self.ask(topic, text, (action, STOP), action, reason, memo=memo) == action

    def option(self, topic: str, choices: Collection[str] = ()) -> Option:
        """The answer at hand, for a topic that the book's reading options cover for all layouts."""
        name = topic.replace("-", "_")
        general = getattr(self.given.book.reading, name) or None
        is_answered = bool(self.answer(topic, choices))
        if general and name in self.given.fresh and not is_answered:
            return Option(general, is_fresh=True)
        return Option(self.known_answer(topic, choices) or general, is_answered)


def answers_after(earlier: Sequence[Answer], interviews: Iterable[Interview]) -> tuple[Answer, ...]:
    """The answers to remember, with those of these interviews in place of earlier ones."""
    layouts = group_by((one for one in interviews if one.layout), lambda one: name_key(one.layout))
    answers = [one for one in earlier if name_key(one.layout) not in layouts]
    for own in layouts.values():  # a text file shares its layout with its table
        latest = {name_key(one.question): one for one in own[-1].earlier_answers()}
        learned = {key: text for one in own for key, text in one.learned.items()}
        if tables := [one.learned for one in own if any(map(is_role_memo, one.learned))]:
            # The old roles go, and so do those on which this load's tables disagree.
            latest = {key: one for key, one in latest.items() if not is_role_memo(key)}
            agreed = (key for key in learned if len({one.get(key) for one in tables}) == 1)
            learned = {key: learned[key] for key in (*agreed, *filterfalse(is_role_memo, learned))}
        latest |= {name_key(key): Answer("", str(key), text) for key, text in learned.items()}
        in_order = sorted(latest.values(), key=lambda one: not is_role_memo(one.question))
        answers += (replace(one, layout=own[-1].layout) for one in in_order)
    return tuple(answers)


def is_role_memo(memo: str) -> bool:
    """True of the name in memory of a column's role."""
    return memo.startswith(ROLE_MEMO)


def _similarity(layout: str, earlier: str) -> float:
    """The share of headings that two layouts have in common. An added one counts little."""
    new, old = headings_of(layout), headings_of(earlier)
    # A name with a colon says what the table holds, or that these are a file's sheets.
    if "sheets:" in new or any(name.endswith(":") for name in new ^ old):
        return 0
    return len(new & old) / (len(old) + len(old - new) / 2 + len(new - old) / 2)


def _key(scope: Sequence[str], topic: str) -> str:
    return one_line(":".join([*scope, topic])).replace("=", "_")


def _among(text: str | None, choices: Collection[str]) -> str | None:
    if not text or not choices or text in choices:
        return text or None
    return next((choice for choice in choices if name_key(choice) == name_key(text)), None)


def headings_of(layout: str) -> set[str]:
    """The headings that a layout's name is made of."""
    return set(layout.split(" | "))


def layout_name(headings: Iterable[str]) -> str:
    """A name that stays the same from one quarter to the next: the headings, without periods."""
    name = " | ".join(dict.fromkeys(one_line(find_period(text)[1]) for text in headings if text))
    if len(name) <= LONGEST_LAYOUT_NAME:
        return name
    digest = hashlib.sha256(name_key(name).encode()).hexdigest()
    return f"{name[: LONGEST_LAYOUT_NAME - 14]}... ({digest[:8]})"
