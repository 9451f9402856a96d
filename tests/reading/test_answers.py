"""Giving answers, correcting proposals, and what is remembered for the next quarter."""

import pytest

from pdlights.errors import InputError
from pdlights.portfolio.book import Answer, Book, ReadOptions, Row
from pdlights.portfolio.periods import Period
from pdlights.reading import read_files
from tests.reading.samples import (
    FEW,
    GRADES,
    Q3,
    TWICE,
    Result,
    by_grade,
    by_obligor,
    in_one_round,
    listing,
    questions_of,
)
from tests.support import DATA

LAYOUTS = DATA / "layouts"
UNKNOWN = by_grade("Luokka,Ennuste,Kpl,Tappiot", lambda *figures: figures)


def again(path, book, period=None):
    return Result(read_files([path], book, period).readings[0])


def test_questions_that_depend_on_others_come_in_the_same_round(saved):
    text = (
        "Päivä;Luokka;Ennuste;Kpl;Tappiot\n01/07/2026;Małe;0,4;900;4\n01/07/2026;Duże;3,5;400;15\n"
        "01/08/2026;Małe;0,4;910;5\n01/08/2026;Duże;3,5;410;16\n01/08/2026;Brak;;30;1\n"
    )
    error = questions_of([saved(text.replace("ä", "a").encode("cp1250"))])
    asked = {one.topic: one.proposal for one in error.questions if one.column is None}
    assert asked == {
        "encoding": "cp1250",
        "date-order": "day-first",
        "snapshots": "keep the last",
        "pd-unit": "percent",
        "no-pd": "leave out",
    }
    assert (error.inquiries[-1].obligors, error.inquiries[-1].defaults) == (1320, 21)
    assert error.inquiries[-1].rows[0] == ("01/07/2026", "Małe", "0,4", "900", "4")


def test_a_proposal_can_be_corrected(accept):
    text = by_grade("Luokka,Ennuste,Kpl,Tappiot", lambda g, p, n, d: (g, p, n - d, d))
    assert accept(text, **{"column.C": "Survivors"}).grades == GRADES
    text = by_grade("Grade,PD TTC,PD PIT,N,D", lambda g, p, n, d: (g, 2 * p, p, n, d))
    assert accept(text, **{"column.B": "not read", "column.C": "pd"}).grades == GRADES


def test_flags_may_be_called_the_defaults(accept):
    text = by_obligor("a,b,c", lambda i, g, p, d: (g, p, int(d)))
    assert accept(text, **{"column.C": "defaults"}).grades == GRADES


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ({"colour": "red"}, 'There is no question "colour"'),
        ({"column.A": "rating"}, '"rating" is no answer to column.A'),
        ({"period": "soon"}, "'soon' is not a period"),
        ({"column.C": "obligors", "column.D": "obligors"}, 'all have the role "obligors"'),
    ],
)
def test_a_wrong_answer_is_refused(saved, answers, message):
    with pytest.raises(InputError, match=message):
        read_files([saved(UNKNOWN)], Book(), None, answers)


def test_each_layout_keeps_its_own_answers(saved):
    other = by_grade(
        "Luokka,Tappiot,Kpl,Prosentti", lambda g, p, n, d: (g, d, n, round(100 * p, 1))
    )
    book = Book()
    for text in (UNKNOWN, other):
        book = Book(answers=in_one_round(saved(text), book=book).load.answers)
    assert Answer("Luokka | Ennuste | Kpl | Tappiot", 'column "Kpl"', "obligors") in book.answers
    for text in (UNKNOWN, other):
        assert again(saved(text, "next.csv"), book, Q3).grades == GRADES
    assert [one.topic for one in questions_of([saved(other)], book).questions] == ["period"]


def test_remembered_years_never_load_as_another(saved):
    book = Book(answers=in_one_round(LAYOUTS / "wide_years_one_table.csv").load.answers)
    rows = again(LAYOUTS / "wide_years_next_year.csv", book, Period(2026)).rows
    assert rows[-1] == ("2026", "Portfolio", "K3", 0.085, 160, 44)

    names = {"obligors": "Obligors 2025", "defaults": "Defaults 2025"}
    book = Book(reading=ReadOptions(columns=names))
    result = in_one_round(LAYOUTS / "wide_years_next_year.csv", book=book, period=Period(2026))
    assert result.rows == rows
    [named] = read_files(
        [LAYOUTS / "wide_years_next_year.csv"], book, Period(2025), None, names
    ).readings
    assert Result(named).rows == rows[:3]

    old = saved("Grade,PD,Obligors 2025,Defaults 2025\nK1,0.003,1010,3\n")
    assert "It holds 2025, but the period given is 2026" in str(
        questions_of([old], book, Period(2026))
    )


def test_counts_at_two_dates_are_remembered_by_which_is_earlier(saved):
    first = by_grade("Grade,PD,N 31.12.2025,N 31.12.2024,D", lambda g, p, n, d: (g, p, n + 9, n, d))
    book = Book(answers=in_one_round(saved(first)).load.answers)
    later = by_grade("Grade,PD,N 31.12.2025,N 31.12.2026,D", lambda g, p, n, d: (g, p, n, n + 9, d))
    assert again(saved(later), book, Q3).grades == GRADES


def test_a_remembered_sheet_is_not_read_for_a_later_period(saved):
    table = [["Grade", "PD", "N", "D"], *GRADES]
    path = saved({"Q1 2026": table, "Q2 2026": table})
    answers = read_files([path], Book(), Period(2026, 2), {"sheet": "Q2 2026"}).answers
    path = saved({"Q1 2026": table, "Q2 2026": table, "Q3 2026": table})
    [question] = questions_of([path], Book(answers=answers), Q3).questions
    assert question.proposal == "Q3 2026"


def test_leaving_out_one_grade_is_not_leaving_out_another(saved):
    text = by_grade("Grade,PD,N,D", lambda *figures: figures) + "NR,,40,2\n"
    book = Book(answers=in_one_round(saved(text)).load.answers)
    assert again(saved(text), book, Q3).grades == GRADES
    assert 'grade "K4" and "NR"' in str(questions_of([saved(text.replace("0.11", ""))], book, Q3))


def test_a_remembered_unit_is_asked_again_where_the_file_contradicts_it(saved):
    percents = by_grade("Grade,PD,N,D", lambda g, p, n, d: (g, round(100 * p, 1), n, d))
    book = Book(answers=in_one_round(saved(percents)).load.answers)
    assert again(saved(percents), book, Q3).grades == GRADES
    fractions = saved(by_grade("Grade,PD,N,D", lambda *figures: figures))
    assert [one.proposal for one in questions_of([fractions], book, Q3).questions] == ["fraction"]


@pytest.mark.parametrize(
    ("name", "title", "periods", "proposal"),
    [
        ("backtest_2026Q2.csv", "", [], "2026-Q2"),
        ("20251231 export.csv", "", [Q3], "2025-Q4"),
        ("export.csv", "Regulation 575/2013\nStand: 30. Juni 2026\n", [], "2026-Q2"),
        ("export.csv", "", [Period(2025, 3), Period(2025, 4)], "2026-Q1"),
        ("export.csv", "", [Period(2024, 4), Period(2025, 4)], "2026-Q4"),
        ("export_v2.csv", "", [], None),
    ],
)
def test_where_a_period_is_proposed_from(saved, name, title, periods, proposal):
    book = Book(rows=tuple(Row(period, "P", "A", 0.01, 9, 0) for period in periods))
    [question] = questions_of([saved(f"{title}grade,pd,n,d\nA,0.01,90,1\n", name)], book).questions
    assert (question.topic, question.proposal) == ("period", proposal)


def test_files_of_one_name_are_answered_apart(saved, tmp_path):
    (tmp_path / "other").mkdir()
    paths = [saved("grade,pd,n,d\nA,0.01,90,1\n", name) for name in ("a=b.csv", "other/a=b.csv")]
    keys = [question.key for question in questions_of(paths).questions]
    load = read_files(paths, Book(), None, dict(zip(keys, ("2025", "2026"), strict=True)))
    assert [str(reading.rows[0].period) for reading in load.readings] == ["2025", "2026"]
    assert not any("=" in key for key in keys)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Grade,PD TTC,PD PIT,N,D,Comment", lambda g, p, n, d: (g, 2 * p, p, n, d, "new")),
        ("D,N,PD PIT,PD TTC,Grade", lambda g, p, n, d: (d, n, p, 2 * p, g)),
        ("Branch,Grade,PD PIT,N,D", lambda g, p, n, d: ("North", g, p, n, d)),
    ],
    ids=["added", "moved", "replaced"],
)
def test_a_correction_survives_a_change_of_columns(saved, header, row):
    first = by_grade("Grade,PD TTC,PD PIT,N,D", lambda g, p, n, d: (g, 2 * p, p, n, d))
    corrections = {"column.B": "not read", "column.C": "pd"}
    book = Book(answers=in_one_round(saved(first), **corrections).load.answers)
    for _ in range(2):
        load = read_files([saved(by_grade(header, row))], book, Q3)
        assert Result(load.readings[0]).grades == GRADES
        book = Book(answers=load.answers)


def test_answers_as_version_1_1_0_saved_them_survive_an_added_column(saved):
    roles = {"Luokka": "grade", "Ennuste": "pd", "Kpl": "survivors", "Tappiot": "defaults"}
    saved_answers = {f'column "{heading}"': role for heading, role in roles.items()}
    saved_answers["pd-unit"] = "percent"
    book = Book(answers=tuple(Answer(" | ".join(roles), *one) for one in saved_answers.items()))
    text = by_grade(
        "Muuta,Luokka,Ennuste,Kpl,Tappiot",
        lambda g, p, n, d: (7 * n, g, f"{100 * p:.1f}", n - d, d),
    )
    assert again(saved(text), book, Q3).grades == GRADES


def test_an_added_column_that_is_a_better_outcome_is_pointed_out(saved):
    first = by_obligor("id,Luokka,pd,default", lambda i, g, p, d: (i, g, p, int(d)))
    book = Book(answers=in_one_round(saved(first)).load.answers)
    later = by_obligor(
        "id,Luokka,pd,default,default_next_12m", lambda i, g, p, d: (i, g, p, d * (i % 2), int(d))
    )
    [question] = questions_of([saved(later)], book, Q3).questions
    assert (question.key, question.proposal) == ("column.E", "default flag")
    assert 'Column D ("default") could be meant instead' in question.reason


@pytest.mark.parametrize("remembered", ["default", "Tappio"])
def test_an_added_outcome_is_proposed_and_either_answer_is_remembered(saved, remembered):
    header = f"id,Luokka,pd,{remembered}"
    book = Book(answers=in_one_round(saved(listing(header, lambda *one: one))).load.answers)
    later = saved(listing(f"{header},default_12m", lambda i, g, p, d: (i, g, p, d * (i % 2), d)))
    accepted = in_one_round(later, book=book, period=Q3)
    assert (accepted.asked, accepted.grades) == ({"column.E": "default flag"}, FEW)
    assert again(later, Book(answers=accepted.load.answers), Q3).grades == FEW
    refused = in_one_round(later, book=book, period=Q3, **{"column.E": "not read"})
    for result in (refused, again(later, Book(answers=refused.load.answers), Q3)):
        assert result.column("defaults") == [1, 2, 3, 5]  # the defaulters with odd numbers


@pytest.mark.parametrize("added", ["", ",Muuta"])
def test_another_periods_remembered_column_is_no_newcomer(saved, added):
    header = "Grade,PD,Obligors 2024,Defaults 2024,Obligors 2025,Defaults 2025,Obligors,Defaults"

    def row(g, p, n, d):
        return g, p, n, d, n + 1, d + 1, 2 * n + 1, 2 * d + 1

    book = Book(answers=in_one_round(saved(by_grade(header, row))).load.answers)
    assert again(saved(by_grade(header + added, row)), book).grades == TWICE


@pytest.mark.parametrize("per_one", [1, 100])
def test_correcting_a_role_to_the_default_rate_costs_no_second_round(accept, per_one):
    text = by_grade("Grade,PD,N,v,w", lambda g, p, n, d: (g, p, n, d + 1, per_one * d / n))
    assert accept(text).column("defaults") == [d + 1 for *_, d in GRADES]
    assert accept(text, **{"column.D": "not read", "column.E": "default rate"}).grades == GRADES


@pytest.mark.parametrize("pds", [(0.002, 0.006), (0.2, 0.6)])
def test_the_unit_of_rates_is_asked_where_two_give_whole_counts(accept, pds):
    text = "Grade,PD,N,default rate\nA,{},1000,0.3\nB,{},2000,0.75\n".format(*pds)
    assert "rate-unit" in accept(text, period=Q3).asked


def test_a_period_confirmed_from_the_name_is_taken_again_if_it_is_the_next(saved):
    text = by_grade("Grade,PD,N,D", lambda *figures: figures)
    first = in_one_round(saved(text, "bt_2026Q2.csv"))
    book = after(first)
    result = again(saved(text, "bt_2026Q3.csv"), book)
    assert set(result.column("period")) == {Q3}
    assert "took the period 2026-Q3 from the file's name" in result.notes
    for name in ("bt_2026Q2.csv", "bt_2026Q4.csv", "bt.csv"):
        assert [one.topic for one in questions_of([saved(text, name)], book).questions] == [
            "period"
        ]
    assert questions_of([saved(text, "bt_2026Q3.csv")], Book(rows=book.rows)).questions


@pytest.mark.parametrize("order", [1, -1])
def test_a_remembered_unit_of_rates_is_asked_again_where_it_does_not_fit(order):
    units = {"rates_as_fractions.csv": "fraction", "rates_now_in_percent.csv": "percent"}
    (first, _), (second, unit) = list(units.items())[::order]
    book = Book(answers=in_one_round(LAYOUTS / "messages" / first).load.answers)
    assert sum(again(LAYOUTS / "messages" / first, book).column("defaults")) == 29
    result = in_one_round(LAYOUTS / "messages" / second, book=book)
    assert (result.asked, sum(result.column("defaults"))) == ({"rate-unit": unit}, 29)


def test_our_own_names_for_roles_need_no_question(read):
    text = by_grade("grade,pd,survivors,defaults", lambda g, p, n, d: (g, p, n - d, d))
    assert read(text).grades == GRADES


def after(result):
    """The book that a load leaves for the next quarter."""
    return Book(result.reading.rows, answers=result.load.answers)


@pytest.mark.parametrize(
    "header", ["customer_id,rating,forecast pd,default,v", "id,grade,pd,default,v" + ",a,b,c" * 5]
)
def test_a_correction_survives_whatever_happens_to_the_other_columns(saved, header):
    def row(i, g, p, d):
        return i, g, p, d * (i % 5 > 0), d

    first = saved(listing("id,grade,pd,default,v", row))
    load = read_files([first], Book(), Period(2026, 2), {"column.E": "default flag"})
    named = ",".join(f"{h}{at}" if at > 4 else h for at, h in enumerate(header.split(",")))
    text = listing(named, lambda *one: (*row(*one), *["z"] * (header.count(",") - 4)))
    assert again(saved(text), Book(answers=load.answers), Q3).grades == FEW


def test_a_remembered_column_that_has_gone_is_named(accept, saved):
    header = "id,grade,pd,Tappio,weight"
    book = after(accept(listing(header, lambda *row: (*row, 2))))
    result = again(saved(listing("id,grade,pd,Tappio", lambda *row: row)), book, Q3)
    assert 'warning: the column "weight", which was read as "sampling weight"' in result.notes
    text = listing("id,grade,pd,weight", lambda i, g, p, d: (i, g, p, 2))
    assert 'The column "Tappio", which was read as' in str(questions_of([saved(text)], book, Q3))


def test_states_are_asked_about_again_in_another_column(accept):
    stages = listing("id,grade,pd,stage", lambda i, g, p, d: (i, g, p, 3 if d else 1 + i % 2))
    codes = listing("id,grade,pd,outcome", lambda i, g, p, d: (i, g, p, 1 + d))
    assert accept(codes, book=after(accept(stages))).grades == FEW
    assert accept(stages, book=after(accept(codes))).grades == FEW


@pytest.mark.parametrize(("before", "now"), [(100, 1), (1, 100)])
def test_pds_and_rates_that_change_their_unit_together_are_asked_about(accept, before, now):
    truth = [("A", 0.0005, 400_000, 400), ("B", 0.002, 300_000, 1500), ("C", 0.006, 200_000, 4000)]

    def quarter(period, size):
        rows = (f"{period},{g},{p * size:g},{n},{d / n * size:g}\n" for g, p, n, d in truth)
        return "period,Luokka,PD,N,Default rate\n" + "".join(rows)

    units = dict.fromkeys(["pd-unit", "rate-unit"], "percent" if before == 100 else "fraction")
    first = accept(quarter("2026-Q2", before), **units)
    second = accept(quarter("2026-Q3", now), book=after(first))
    assert (first.grades, second.grades) == (truth, truth)
    assert second.asked.keys() == units.keys()


def test_a_recalibration_is_no_change_of_unit(accept, saved):
    first = accept(by_grade("Grade,PD,N,Bad", lambda g, p, n, d: (g, p / 12, n, d // 12)))
    text = by_grade("Grade,PD,N,Bad", lambda *row: row)
    assert again(saved(text), after(first), Period(2026, 4)).grades == GRADES


def test_a_confirmed_year_is_taken_from_the_name_again(accept, saved):
    def quarter(name):
        return by_grade("Quarter,Grade,PD,N,Bad", lambda *row: (name, *row))

    book = after(accept(quarter("Q2"), "a_2025.csv"))
    assert again(saved(quarter("Q3"), "b_2025.csv"), book).rows[0][0] == "2025-Q3"


def as_version_1_1_0_saved(header, roles):
    """It remembered each column that was read, whether or not it had asked about it."""
    headings = header.split(",")
    pairs = zip(headings, roles.split(","), strict=False)
    return Book(answers=tuple(Answer(" | ".join(headings), f'column "{h}"', r) for h, r in pairs))


@pytest.mark.parametrize(
    ("heading", "row", "grades"),
    [
        ("default_12m", lambda i, g, p, d: (i, g, p, d * (i % 4 == 0), d), FEW),
        ("default_date", lambda i, g, p, d: (i, g, p, d * (i % 4 == 0), "2026-05-11" * d), FEW),
        ("weight", lambda *row: (*row, 2), [(g, p, 2 * n, 2 * d) for g, p, n, d in FEW]),
    ],
)
def test_a_rival_that_nobody_was_asked_about_is_asked_about_once(saved, heading, row, grades):
    header = f"id,Luokka,pd,default,{heading}"
    path = saved(listing(header, row))
    book = as_version_1_1_0_saved(header, "id,grade,pd,default flag")
    accepted = in_one_round(path, book=book, period=Q3)
    assert accepted.grades == grades
    refused = in_one_round(path, book=book, period=Q3, **{"column.E": "not read"})
    assert refused.grades != grades
    for result in (accepted, refused):
        for _ in range(2):
            load = read_files([path], Book(answers=result.load.answers), Q3)
            assert Result(load.readings[0]).grades == result.grades
            result.load = load


@pytest.mark.parametrize("first_heading", ["", ",Tappio"], ids=["added", "filled"])
def test_a_column_that_comes_to_speak_against_a_remembered_one_is_named(saved, first_heading):
    first = listing(
        f"id,Luokka,pd,default{first_heading}", lambda *row: (*row, *[0] * bool(first_heading))
    )
    book = Book(answers=in_one_round(saved(first)).load.answers)
    path = saved(
        listing("id,Luokka,pd,default,Tappio", lambda i, g, p, d: (i, g, p, d * (i % 4 == 0), d))
    )
    assert 'E ("Tappio")' in str(questions_of([path], book, Q3))
    kept = in_one_round(path, book=book, period=Q3)
    assert again(path, Book(answers=kept.load.answers), Q3).grades == kept.grades


def test_an_answer_does_not_overrule_a_known_heading_in_another_layout(accept):
    first = accept(listing("Kunde,Luokka,pd_reg,npl", lambda *row: row))
    text = listing(
        "id,Luokka,pd,default_flag,pd_reg,npl,a,b,c",
        lambda i, g, p, d: (i, g, p, d, 3 * p, d * (i % 2), "x", "y", "z"),
    )
    assert accept(text, book=Book(answers=first.load.answers)).grades == FEW


def test_a_large_stock_of_defaults_is_asked_about_once(saved):
    text = listing("id,rating,pd,default,rating_prev", lambda i, g, p, d: (i, g, p, d, g))
    path = saved(text + "".join(f"{i},D,1,1,K{1 + i % 4}\n" for i in range(200, 260)))
    answers = {"column.B": "grade", "column.E": "not read"}
    book = Book(answers=read_files([path], Book(), Q3, answers).answers)
    assert again(path, book, Q3).grades == [*FEW, ("D", 1, 60, 60)]


def test_a_scale_that_changes_its_unit_is_asked_about(saved):
    counts = saved("Grade,N,Defaults\nA,100,3\nB,50,9\n", "counts.csv")
    first = in_one_round(counts, saved("Grade,PD\nA,0.002\nB,0.008\n", "scale.csv"), period=Q3)
    scale = saved("Grade,PD\nA,0.2\nB,0.8\n", "scale.csv")
    second = in_one_round(counts, scale, book=after(first), period=Period(2026, 4))
    assert second.column("pd") == [0.002, 0.008]


def test_a_column_that_was_left_unread_is_not_taken_in_silence(saved):
    header = "id,Luokka,pd,default,sampling weight"
    book = as_version_1_1_0_saved(header, "id,grade,pd,default flag")
    [question] = questions_of([saved(listing(header, lambda *row: (*row, 2)))], book, Q3).questions
    assert question.key == "column.E"


def test_a_flag_with_fewer_defaults_is_not_proposed_against_an_earlier_answer(saved):
    header = "id,grade,pd,Tappio,bad_1y_x"
    path = saved(listing(header, lambda i, g, p, d: (i, g, p, d, d * (i % 4 == 0))))
    book = as_version_1_1_0_saved(header, "id,grade,pd,default flag")
    assert in_one_round(path, book=book, period=Q3).grades == FEW


def test_a_correction_that_overruled_no_heading_survives_many_new_columns(saved):
    first = saved(listing("id,grade,pd,default,hrf", lambda *row: (*row, 2)))
    book = Book(answers=read_files([first], Book(), Q3, {"column.E": "sampling weight"}).answers)
    added = [f"x{letter}" for letter in "abcdefghijkl"]
    text = listing(f"id,grade,pd,default,hrf,{','.join(added)}", lambda *row: (*row, 2, *added))
    assert again(saved(text), book, Q3).grades == [(g, p, 2 * n, 2 * d) for g, p, n, d in FEW]


def test_a_remembered_flag_is_held_against_the_remembered_grade_at_the_end(accept, saved):
    def quarter(flag):
        header = "id,Luokka,pd,default,rating_end"
        return listing(header, lambda i, g, p, d: (i, g, p, d * flag(i), "D" if d else g))

    book = Book(answers=accept(quarter(lambda i: 1), period=Q3).load.answers)
    assert again(saved(quarter(lambda i: 1)), book, Q3).grades == FEW
    error = questions_of([saved(quarter(lambda i: i % 4 == 0))], book, Q3)
    assert 'Column E ("rating_end") could be meant' in str(error)


def test_a_code_page_is_remembered_beside_the_answers_on_the_table(accept, saved):
    data = UNKNOWN.replace("K1", "Małe").encode("cp1250")
    first = accept(data, period=Q3)
    assert first.asked["encoding"] == "cp1250"
    assert again(saved(data), Book(answers=first.load.answers), Q3).grades == first.grades


def test_a_column_that_was_blank_is_not_ruled_out(accept):
    header = "id,Luokka,pd,default,default_12m"
    book = Book(answers=accept(listing(header, lambda *row: (*row, ""))).load.answers)
    text = listing(header, lambda i, g, p, d: (i, g, p, d * (i % 4 == 0), d))
    assert accept(text, book=book).grades == FEW


def test_a_remembered_rate_of_another_horizon_yields_though_it_is_higher(saved):
    header = "Grade,PD,N,DR 3y,DR 1y"
    path = saved(by_grade(header, lambda g, p, n, d: (g, p, n, 3 * d / n, d / n)))
    book = as_version_1_1_0_saved(header, "grade,pd,obligors,default rate")
    assert in_one_round(path, book=book, period=Q3).grades == GRADES


def test_two_files_of_one_layout_do_not_mix_their_roles(saved):
    header = "Portfolio,Luokka,PD,N,Defaults,Defaults 12m"
    paths = [
        saved(by_grade(header, lambda g, p, n, d: ("Firms", g, p, n, d // 4, d)), "a.csv"),
        saved(by_grade(header, lambda g, p, n, d: ("Retail", g, p, n, d, "")), "b.csv"),
    ]
    book = Book(answers=in_one_round(*paths, period=Q3).load.answers)
    readings = in_one_round(*paths, book=book, period=Q3).load.readings
    assert [Result(one).grades for one in readings] == [GRADES, GRADES]


def test_a_series_across_the_columns_that_comes_to_hold_defaults_is_named(accept, saved):
    def file(other):
        header = "Grade,PD,N 2024,Defaults 2024,Bad NDoD 2024,N 2025,Defaults 2025,Bad NDoD 2025"
        return by_grade(header, lambda g, p, n, d: (g, p, n, d, other(d), n + 1, d + 1, other(d)))

    book = Book(answers=accept(file(lambda d: "")).load.answers)
    assert "Bad NDoD" in str(questions_of([saved(file(lambda d: 3 * d))], book))


def weighted(weight, portfolio="Firms"):
    header = "portfolio,id,grade,pd,default,weight"
    return listing(header, lambda *row: (portfolio, *row, weight(*row[2:])))


def risk_weight(pd, default):
    return 400 * pd


def sampling_weight(pd, default):
    return 1 if default else 10


def test_a_risk_weight_that_becomes_a_sampling_weight_is_asked_about(accept):
    book = Book(answers=accept(weighted(risk_weight), period=Q3).load.answers)
    later = accept(weighted(sampling_weight), book=book, period=Q3)
    assert later.asked == {"column.F": "sampling weight"}


@pytest.mark.parametrize("order", [1, -1])
def test_a_role_on_which_two_files_of_one_layout_disagree_is_not_remembered(saved, order):
    paths = [
        saved(weighted(sampling_weight), "a.csv"),
        saved(weighted(risk_weight, "Retail"), "b.csv"),
    ][::order]
    book = Book(answers=in_one_round(*paths, period=Q3).load.answers)
    readings = in_one_round(*paths, book=book, period=Q3).load.readings[::order]
    assert [sum(Result(one).column("obligors")) for one in readings] == [10 * 160 + 20, 180]


def test_each_of_two_doubtful_weights_is_asked_about(accept):
    text = listing("id,grade,pd,default,weight,cap_weight", lambda *r: (*r, 400 * r[2], 90 * r[2]))
    assert accept(text, period=Q3).asked == {"column.E": "not read", "column.F": "not read"}
