"""Takes the files of one load through the steps of the reading, as far as each one goes."""

import datetime
import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pdlights.common.wording import counted, name_key
from pdlights.errors import InputError
from pdlights.portfolio.book import Answer, Migration, Row, ScaleGrade, Source
from pdlights.reading import summary
from pdlights.reading.choosing import columns, memory
from pdlights.reading.choosing.table_uses import assign_uses
from pdlights.reading.formats import open_file
from pdlights.reading.formats.encodings import check_labels
from pdlights.reading.formats.text import TextFile
from pdlights.reading.grade_level.counts import read_counts
from pdlights.reading.interview import Given, Interview, answers_after
from pdlights.reading.questions import Inquiry, QuestionsError
from pdlights.reading.roles import OUTCOMES, Role
from pdlights.reading.row_numbering import number_rows
from pdlights.reading.steps import blanks, scales, states
from pdlights.reading.steps.adding_up import add_up, migrations, set_apart_those_in_default
from pdlights.reading.steps.scales import Scale
from pdlights.reading.tables import InputFile, InputTable
from pdlights.reading.tallies import DatedTally, RatedTally
from pdlights.reading.values.dates import period_for, read_periods
from pdlights.reading.values.labels import read_labels
from pdlights.reading.values.units import read_pds


@dataclass(frozen=True)
class Reading:
    """What one file gave, its entry for the audit trail, and what was read and skipped.

    `loaded` and `warnings` are what a short report must say of it.
    """

    rows: tuple[Row, ...]
    source: Source
    notes: tuple[str, ...]
    migrations: tuple[Migration, ...] = ()
    scale: tuple[ScaleGrade, ...] = ()
    loaded: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Load:
    """A reading for each file, and all the answers that the book is to remember from now on."""

    readings: tuple[Reading, ...]
    answers: tuple[Answer, ...]


class Loader:
    """Reads the files. A table that stops does not stop the others, so one round asks all."""

    def __init__(self, paths: Sequence[Path], given: Given, scratch: Path) -> None:
        self._given = given
        self._files = [
            open_file(path, Interview(given, scope), scratch)
            for path, scope in zip(paths, _scopes(paths), strict=True)
        ]
        self._uses = assign_uses(self._files, {name_key(one.grade) for one in given.book.scale})
        self._rows: defaultdict[InputTable, list[Row]] = defaultdict(list)
        self._migrations: defaultdict[InputTable, list[Migration]] = defaultdict(list)

    def run(self) -> Load:
        """Take each step for all tables before the next, as they may depend on each other."""
        for table in self._uses.tables:
            with table.log.until_stopped():
                self._settle_columns(table)
                memory.remember_roles(table, bool(columns.answered_roles(table)))
        written = []
        for table in self._uses.scales:
            with table.log.until_stopped():
                if not table.log.is_stopped:
                    written.append(scales.read_scale(table))
        written.append(scales.book_scale(self._given.book.scale))
        tallies = {}
        for table, partner in self._uses.counts.items():
            with table.log.until_stopped():
                if not (table.log.is_stopped or (partner and partner.log.is_stopped)):
                    tallies[table] = _tally(table, partner, scales.in_order(written, table))
        rated = scales.settle_units(written, tallies)
        for table, own in tallies.items():
            with table.log.until_stopped():
                self._finish(table, own, scales.in_order(rated, table))
        self._stop_unless_settled()
        interviews = [file.interview for file in self._files]
        interviews += (table.interview for file in self._files for table in file.tables)
        answers = answers_after(self._given.book.answers, interviews)
        return Load(tuple(self._result(file, rated) for file in self._files), answers)

    def _settle_columns(self, table: InputTable) -> None:
        columns.confirm_roles(table)
        layout = table.layout
        if table in self._uses.scales:
            if not self._uses.counts:
                columns.ask_whether_scale(table)
            return
        if table in self._uses.incomplete:
            columns.stop_for_lack(table, Role.OBLIGORS if layout.has(*OUTCOMES) else Role.DEFAULTS)
        columns.ask_for_grades(table)
        if table in self._uses.counts:
            if not (self._uses.has_own_pds(table) or self._uses.scales or self._given.book.scale):
                columns.stop_for_lack(table, Role.PD)
            if not layout.has_periods and table.header.below:
                period_for(table)

    def _finish(
        self, table: InputTable, dated: list[DatedTally], usable: list[Scale[RatedTally]]
    ) -> None:
        sources: list[str] = []
        if self._uses.has_own_pds(table):
            tallies = read_pds(table, dated)
        elif any(one.log.is_stopped for one in self._uses.scales):
            return
        else:
            tallies, sources = scales.supply_pds(table, dated, usable)
        if table.layout.ends_tell_defaults:
            tallies = states.read_end_grades(table, tallies, usable)
        elif not table.layout.has_states:
            tallies = blanks.settle_blank_counts(table, tallies)
        tallies = blanks.without_unrated(table, tallies, sources)
        tallies = set_apart_those_in_default(table, tallies)
        rows = self._rows[table] = add_up(table, tallies)
        self._migrations[table] = migrations(table, tallies, rows)
        if isinstance(table.grid, TextFile):
            [file] = (file for file in self._files if table in file.tables)
            labels = (label for row in rows for label in (row.portfolio, row.grade))
            headings = map(table.layout.heading, table.layout.columns)
            check_labels(labels, headings, table.grid.encoding, file.interview, table.log)

    def _stop_unless_settled(self) -> None:
        """Raise the questions and faults. What no answer can mend is said without the others."""
        obstacles = [one.interview.obstacle for one in self._uses.tables if one.interview.obstacle]
        inquiries, faults = [], []
        for file in self._files:
            if (questions := tuple(file.interview.questions.values())) and not obstacles:
                place = file.log.place
                inquiries.append(Inquiry(file.path, place, questions, (), (), (), None, None))
            for table in file.tables:
                own = table.interview.questions.values()
                asked = [question for question in own if question in obstacles or not obstacles]
                inquiries.append(summary.inquiry(table, asked, self._rows[table]))
                with table.log.until_stopped():
                    number_rows(table, (one.row for one in table.log.shown()), to_the_end=True)
                faults += table.log.problems()
            faults += file.log.problems()
        is_unreadable = any(file.log.has_problems for file in self._files)
        if any(inquiry.questions for inquiry in inquiries) and not is_unreadable:
            raise QuestionsError(inquiries, faults)
        if faults:
            raise InputError(*faults)

    def _result(self, file: InputFile, rated: list[Scale[RatedTally]]) -> Reading:
        tables, rows_of = file.tables, self._rows
        rows = tuple(row for table in tables for row in rows_of[table])
        scale: tuple[ScaleGrade, ...] = ()
        for one in rated:
            if one.table and one.table in tables:
                scale = scales.scale_grades(one)
                one.table.log.note(f"read a master scale of {counted(len(scale), 'grade')}.")
        periods = summary.span_of(rows) or ("master scale" if scale else "defaults")
        with file.log.until_stopped(), file.path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
        if file.log.has_problems:
            raise InputError(*file.log.problems())
        source = Source(file.path.name, digest, datetime.date.today(), periods, len(rows or scale))
        notes = [note for one in tables for note in summary.notes(one, rows_of[one])]
        moves = tuple(move for table in tables for move in self._migrations[table])
        loaded = tuple(summary.what_was_read(one, rows_of[one]) for one in tables if rows_of[one])
        kind = "a master scale" if scale else "a list of defaults"
        loaded = loaded or (f"{source.name}: read as {kind}.",)
        warnings = [line for one in tables for line in one.log.warnings] + file.log.warnings
        return Reading(
            rows, source, (*notes, *file.log.notes), moves, scale, loaded, tuple(warnings)
        )


def _tally(
    table: InputTable, partner: InputTable | None, usable: list[Scale[DatedTally]]
) -> list[DatedTally]:
    """The table's tallies, with all that can be read before the unit of the PDs is settled."""
    if table.layout.is_obligor_level:
        from pdlights.reading.obligor_level.obligors import read_obligors

        tallies = read_obligors(table)
    else:
        tallies = read_counts(table, partner)
    if not tallies and not table.log.has_problems:
        table.log.stop(*columns.NO_ROWS)
    dated = read_periods(table, read_labels(table, tallies))
    if table.layout.has(Role.FLAG):
        return states.read_flags(table, dated, usable)
    return states.with_likely_defaults(dated, usable) if table.layout.ends_tell_defaults else dated


def _scopes(paths: Sequence[Path]) -> Iterator[tuple[str, ...]]:
    """Each file's part of a question's key: none if it is alone, else its name made unique."""
    seen: Counter[str] = Counter()
    for path in paths:
        seen[name_key(path.name)] += 1
        times = seen[name_key(path.name)]
        yield () if len(paths) == 1 else (path.name if times == 1 else f"{path.name} ({times})",)
