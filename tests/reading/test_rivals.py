"""Invented files in which a known heading is not the column that is meant, and some where it is."""

import pytest

from pdlights.errors import InputError
from pdlights.portfolio.book import Book, Settings
from pdlights.portfolio.periods import Period
from pdlights.reading import read_files
from tests.reading.samples import FEW, GRADES, Q3, by_grade, in_one_round, listing, questions_of
from tests.support import DATA


def end_grade(i, g, p, d):
    return i, g, p, "D" if d else g, 1 if d else p, d


def status_today(i, g, p, d):
    return i, g, p, 0, d


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Kunde;Rating Vorjahr;PD Vorjahr;Rating;PD;Ausfall", end_grade),
        ("id;Note N-1;PD N-1;Note;PD;Défaut", end_grade),
        ("id,rating_t0,pd_t0,rating,pd,default", end_grade),
        ("id,Alkuluokka,Ennuste,rating,pd,default", end_grade),
        (
            "id,rating_prev,pd_prev,rating,pd,default",  # some have been cured by the end
            lambda i, g, p, d: (*end_grade(i, g, p, d and i % 4)[:-1], d),
        ),
        (
            "id,rating_prev,pd_prev,rating,pd,default",  # the scale has no default grade
            lambda i, g, p, d: (i, g, p, *(("K4", 0.3) if d else (g, p)), d),
        ),
        (
            "Kunde;Rating;Rating Vorjahr;PD Vorjahr;Ausfall",
            lambda i, g, p, d: (i, "K4" if d else g, g, p, d),
        ),
        (
            "id;Rating VJ;PD VJ;Rating;PD;Ausfall",  # no word tells the time, and some are cured
            lambda i, g, p, d: (*end_grade(i, g, p, d and i % 4)[:-1], d),
        ),
        (
            "id,rating_prev,pd_prev,rating,pd,default",  # there are five default grades
            lambda i, g, p, d: (i, g, p, *((f"D{i % 5}", 1) if d else (g, p)), d),
        ),
        ("id,rating,pd,final_pd,default", lambda i, g, p, d: (i, g, 2 * p, p, d)),
        ("id,rating,pd,pd_12m,default", lambda i, g, p, d: (i, g, 2 * p, p, d)),
        (
            "id,rating before override,rating after override,pd,default",
            lambda i, g, p, d: (i, g if i % 7 else "K2", g, p, d),
        ),
        ("id,rating,pd,technical_default,w", lambda i, g, p, d: (i, g, p, int(i % 30 == 9), d)),
        ("id,rating,pd,default,target", status_today),
        ("id,rating,pd,default,dft_12m", lambda i, g, p, d: (i, g, p, int(i % 30 == 9), d)),
        ("id,rating,pd,default,Tappio", lambda i, g, p, d: (i, g, p, int(d and i % 5 == 1), d)),
        ("id,rating,pd,in_default,default_within_1y", status_today),
        ("id,rating,pd,default,stage", lambda i, g, p, d: (i, g, p, 0, 3 if d else 1 + i % 2)),
        (
            "id,rating,pd,default,default_date",
            lambda i, g, p, d: (i, g, p, int(i == 151), "2026-05-11" * d),
        ),
        ("Kunde;Rating;PD;Ausfall;Ausfall nach 12 Monaten", status_today),
        ("id;Grado;PD;Impago;Impago siguiente año", status_today),
        (
            "Kunde;Rating;PD;Ausfall;Ausfall Folgejahr",  # more are in default today, and are cured
            lambda i, g, p, d: (i, g, p, int(not d and i % 6 == 0), d),
        ),
        (
            "id,rating,pd,default_3y,bad_1y_x",
            lambda i, g, p, d: (i, g, p, d | (i % 9 == 0), d),
        ),
        (
            "id,rating,pd,Stufe heute,Stage Ende",
            lambda i, g, p, d: (i, g, p, 1, 3 if d else 1 + i % 2),
        ),
    ],
)
def test_a_better_column_among_obligors_is_proposed(accept, header, row):
    result = accept(listing(header, row), period=Q3)
    assert (result.grades, bool(result.asked)) == (FEW, True)


def observed_as_pd(g, p, n, d):
    return g, n, d, round(d / n, 4), p


def facilities_first(g, p, n, d):
    return g, p, 2 * n + 3, 2 * d, n, d


def other_pd_first(g, p, n, d):
    return g, 2 * p, p, n, d


def technical_first(g, p, n, d):
    return g, p, n, d // 4, d


def horizons(g, p, n, d):
    return g, n, round(3 * p, 3), p, round((3 * d + 1) / n, 5), round(d / n, 5)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Rating;Anzahl;Ausfälle;PD;Modellprognose", observed_as_pd),
        ("Note;Effectif;Défauts;PD;Ennuste", observed_as_pd),
        ("Rating;PD;Konten;Ausfälle;Kunden;Ausgefallene Kunden", facilities_first),
        ("Grado;PD;Operaciones;Impagos;Clientes;Clientes en mora", facilities_first),
        ("Rating,PD,N loans,Bad,N borrowers,Bad borrowers", facilities_first),
        ("Rating;Kunden;PD 3 Jahre;PD 1 Jahr;Ausfallquote 3 Jahre;Ausfallquote 1 Jahr", horizons),
        (
            "Note;Effectif;PD 36 mois;PD 12 mois;Taux de défaut 36 mois;Taux de défaut 12 mois",
            horizons,
        ),
        ("Grade,N,PD36,PD12,DR36,DR12", horizons),
        ("Grade,N,PD_Y3,PD_Y1,DR_Y3,DR_Y1", horizons),
        ("Rating;N;PD triennale;PD annuale;Tasso triennale;Tasso annuale", horizons),
        ("Rating;PD;Kunden;Ausfälle;Ausfälle Folgejahr", technical_first),
        ("Grade,PD,N,Defaults,N start", lambda g, p, n, d: (g, p, 2 * n + 50, d, n)),
        ("Grade,pd,pd_12m,N,Defaults", other_pd_first),
        ("Rating;PD;PD 12 Monate;Kunden;Ausfälle", other_pd_first),
        ("Grade,PD,Final PD,N,Defaults", other_pd_first),
        ("Grade,PD before overrides,PD after overrides,N,Defaults", other_pd_first),
        ("Note;PD;PD retenue;Effectif;Défauts", other_pd_first),
        ("Grade,PD,N,technical_defaults,", technical_first),
        ("Rating;PD;Kunden;Technische Ausfälle;Wert", technical_first),
        ("Grade,PD,N,Technical defaults,Defaults excl. technical", technical_first),
        ("Grade,PD,N,v,Defaults incl. technical", technical_first),
        ("Grade,N,Lifetime PD,PD,Three-year DR,One-year DR", horizons),
        (
            "Grade,N,PD,Defaults 3y,DR 1y",
            lambda g, p, n, d: (g, n, p, 3 * d, round(d / n, 5)),
        ),
    ],
)
def test_a_better_column_among_grades_is_proposed(accept, header, row):
    result = accept(by_grade(header, row), period=Q3)
    assert (result.grades, bool(result.asked)) == (GRADES, True)


@pytest.mark.parametrize(
    ("name", "rival"),
    [
        ("end_grade_under_plain_heading", 'E ("rating")'),
        ("status_today_beside_outcome", 'E ("default_flag")'),
        ("observed_rate_headed_pd", 'E ("pd")'),
        ("facility_defaults_over_obligors", 'E ("defaults")'),
    ],
)
def test_the_rival_is_named(name, rival):
    error = questions_of([DATA / "layouts" / f"{name}.csv"])
    assert f"Column {rival} could be meant instead" in str(error)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (by_grade("Grade,PD,N,Bad", lambda g, p, n, d: (g, round(d / n, 4), n, d)), "no forecast"),
        (
            listing("id,rating,pd,default", lambda *one: (one[0], *end_grade(*one)[3:])),
            "gives away",
        ),
        (by_grade("Grade,PD 1y,N,Defaults 3y", lambda *one: one), "covers another horizon"),
        (by_grade("Grade,PD,Obligors,Defaulted loans", lambda *one: one), "count facilities"),
        (by_grade("Grade,PD,Loans,Defaulted obligors", lambda *one: one), "count facilities"),
        (
            by_grade("grade,pd,obligors,defaults", lambda g, p, n, d: (g, round(d / n, 4), n, d)),
            "no forecast",
        ),
    ],
    ids=["observed", "end", "horizon", "facilities", "defaulted obligors", "own headings"],
)
def test_values_that_contradict_a_heading_are_asked_about_with_no_rival(saved, text, doubt):
    assert doubt in str(questions_of([saved(text)], period=Q3))


@pytest.mark.parametrize(
    ("text", "role", "rows"),
    [
        (  # those in default today are cured within the year
            listing(
                "id,rating,pd,default,Tappio", lambda i, g, p, d: (i, g, p, int(i in (150, 170)), d)
            ),
            "default flag",
            FEW,
        ),
        (
            listing(
                "id,rating,pd,default,rating_end", lambda i, g, p, d: (i, g, p, 0, "D" if d else g)
            ),
            "grade at the end",
            FEW,
        ),
        (
            by_grade("Grade,PD,N,Defaults,DR", lambda g, p, n, d: (g, p, n, d // 4, d / n)),
            "default rate",
            GRADES,
        ),
    ],
    ids=["flag", "end grade", "rate"],
)
def test_a_column_that_shows_far_more_defaults_is_named(saved, text, role, rows):
    [question] = questions_of([saved(text)], period=Q3).questions
    assert (question.key, question.reason[:8]) == ("column.D", "Column E")
    answers = {"column.D": "not read", "column.E": role, "state.D": "default"}
    [reading] = read_files([saved(text)], Book(), Q3, answers).readings
    assert [(one.grade, one.pd, one.obligors, one.defaults) for one in reading.rows] == rows


def test_a_pd_from_the_end_is_doubted_beside_the_earlier_grade(saved):
    text = listing(
        "id,rating_prev,rating,pd,default",
        lambda i, g, p, d: (i, g, *(("K4", 0.3) if d else (g, p)), d),
    )
    questions = {one.key: one for one in questions_of([saved(text)], period=Q3).questions}
    assert questions["column.B"].proposal == "grade"
    assert "gives away who defaulted" in questions["column.D"].reason


@pytest.mark.parametrize("end", ["final", "12m"])
def test_a_pd_that_is_headed_like_the_grade_at_the_end_is_not_preferred(saved, end):
    text = listing(
        f"id,rating,pd,pd_{end},rating_{end}",
        lambda i, g, p, d: (i, g, p * (1 + i % 3), 1 if d else p, "D" if d else g),
    )
    proposals = {one.key: one.proposal for one in questions_of([saved(text)]).questions}
    assert proposals["column.C"] == "pd"


def test_a_few_defaulters_may_all_have_been_downgraded_in_time(accept):
    earlier = {151: "K3", 152: "K3", 153: "K2"}
    text = listing(
        "id,rating,rating_prev,pd,default",
        lambda i, g, p, d: (i, g, earlier.get(i, g), p, int(d and g == "K4")),
    )
    assert accept(text).grades == [(g, p, n, d * (g == "K4")) for g, p, n, d in FEW]


def test_facilities_are_no_rival_of_obligors_beside_plain_defaults(read):
    header = "grade,pd,facilities,obligors,defaults"
    result = read(by_grade(header, lambda g, p, n, d: (g, p, 2 * n, n, d)))
    assert (result.grades, 'columns not read: "facilities"' in result.notes) == (GRADES, True)


@pytest.mark.parametrize("heading", ["weight_kg", "Gewicht (Tonnen)", "body weight", "Poids en kg"])
def test_a_physical_weight_is_no_sampling_weight(read, heading):
    text = listing(f"grade,pd,default,id,{heading}", lambda i, g, p, d: (g, p, d, i, 60 + i % 31))
    assert read(text).grades == FEW


@pytest.mark.parametrize("heading", ["pd_lifetime", "Cumulative PD", "PD kumuliert"])
def test_the_horizon_is_named_where_the_only_pd_is_not_for_one_year(saved, heading):
    text = by_grade(f"Grade,{heading},N,Defaults", lambda g, p, n, d: (g, 3 * p, n, d))
    [question] = questions_of([saved(text)], period=Q3).questions
    assert question.proposal is None
    assert f'Column B ("{heading}") covers another horizon' in question.reason


def test_other_rates_a_watch_list_and_a_performing_grade_d_raise_no_question(read):
    text = by_grade("Grade,PD,N,Defaults,Cure rate", lambda *one: (*one, 0.4))
    assert read(text).grades == GRADES
    letters = {"K1": "A", "K2": "B", "K3": "C", "K4": "D"}
    text = listing(
        "grade,pd,default,id,watch,rating_end",
        lambda i, g, p, d: (letters[g], p, int(i % 31 == 27), i, d, letters[g] if i % 4 else "D"),
    )
    assert read(text).column("defaults") == [2, 1, 1, 1]


def test_a_mark_of_those_in_default_already_raises_no_question(read):
    text = listing("grade,pd,default,id,npl", lambda i, g, p, d: (g, p, d, i, 0))
    text += "".join(f"D,1,0,{i},1\n" for i in range(200, 260))
    assert read(text).grades == [*FEW, ("D", 1, 60, 0)]


@pytest.mark.parametrize(("elsewhere", "is_warned"), [(0, True), (6, True), (30, False)])
def test_a_default_grade_that_holds_the_others_defaults_is_warned_of(accept, elsewhere, is_warned):
    text = f"Grade,PD,N,Defaults\nA,0.01,1000,0\nB,0.03,500,0\nC,0.1,200,{elsewhere}\nD,1,70,70\n"
    result = accept(text)
    assert result.column("pd") == [0.01, 0.03, 0.1, 1]
    assert ("lie in a default grade" in result.notes) == is_warned


@pytest.mark.parametrize(
    ("write", "header", "row", "doubt"),
    [
        (by_grade, "Luokka,Ennuste,Kpl,Tappiot", lambda g, p, n, d: (g, d / n, n, d), "forecast"),
        (
            listing,
            "id,Luokka,Ennuste,Tappio",
            lambda i, g, p, d: (i, "D" if d else g, 1 if d else p, d),
            "gives away",
        ),
    ],
)
def test_a_remembered_role_yields_to_the_values(accept, saved, write, header, row, doubt):
    book = Book(answers=accept(write(header, lambda *one: one)).load.answers)
    path = saved(write(header, row))
    assert doubt in str(questions_of([path], book, Q3))
    assert in_one_round(path, book=book, period=Q3).rows


def test_weights_under_any_heading_where_only_the_survivors_were_sampled(accept):
    text = listing("id,rating,pd,default,w", lambda i, g, p, d: (i, g, p, d, 1 if d else 5))
    assert accept(text).grades == [(g, p, 5 * (n - d) + d, d) for g, p, n, d in FEW]


def test_weights_that_are_scaled_to_a_mean_of_one(accept):
    rows = [f"K{i},A,0.1,{int(i < 20)},{0.25 if i < 20 else 1.5}\n" for i in range(50)]
    assert accept("id,rating,pd,default,weight\n" + "".join(rows)).grades == [("A", 0.1, 50, 5)]


def test_columns_that_are_no_real_rivals_raise_no_question(read):
    header = "grade,pd,default,id,stage,prior_default,default_date,write_off,pd_3y"
    header += ",risk_weight,rating_end"
    text = listing(
        header,
        lambda i, g, p, d: (
            g,
            p,
            d,
            i,
            1 + i % 2,
            int(i % 50 == 7),
            "2026-05-11" * d,
            d * (i % 2),
            3 * p,
            75,
            g,
        ),
    )
    assert read(text).grades == FEW
    header = "Grade,PD,Obligors,Defaults,Accounts,Obligors at end,Defaults previous year,PD min,DR"
    text = by_grade(header, lambda g, p, n, d: (g, p, n, d, 2 * n, n + 9, d + 1, p / 2, d / n))
    assert read(text).grades == GRADES


@pytest.mark.parametrize("heading", ["weight", "Gewicht", "Poids", "sampling weight", "Peso"])
def test_a_weighted_list_of_obligors(accept, heading):
    rows = "".join(f"K{i};A;0,01;0;12,5\n" for i in range(40)) + "X1;A;0,04;1;1\nX2;A;0,04;1;1\n"
    [(_, pd, *counts)] = accept(f"id;rating;pd;default;{heading}\n{rows}").grades
    assert (pd, counts) == (pytest.approx((500 * 0.01 + 2 * 0.04) / 502), [502, 2])


def test_weights_may_be_called_the_obligors(saved):
    text = listing("id,rating,pd,default,Kerroin", lambda i, g, p, d: (i, g, p, d, 3 - 2 * d))
    [reading] = read_files([saved(text)], Book(), Q3, {"column.E": "obligors"}).readings
    assert [row.obligors for row in reading.rows] == [3 * n - 2 * d for _, _, n, d in FEW]


def test_a_faulty_weight_is_named(saved):
    text = listing("id,rating,pd,default,sampling weight", lambda i, g, p, d: (i, g, p, d, 2))
    with pytest.raises(InputError, match=r"row 182, column E .* the weight is blank"):
        read_files([saved(text + "999,K1,0.02,0,\n")], Book(), Q3)


@pytest.mark.parametrize(
    ("heading", "states"),
    [
        ("IFRS 9 stage", (1, 2, 3)),
        ("Stage 12m", ("Stage 1", "Stage 2", "Stage 3")),
        ("Etapa final", ("S1", "S2", "S3")),
        ("Stage", ("Stage I", "Stage II", "Stage III")),
        ("Vaihe", (1, 2, 3)),
        ("status", (0, 1, 9)),
    ],
)
def test_an_outcome_among_several_states_beside_numeric_grades(accept, heading, states):
    text = listing(
        f"id,rating,pd,{heading}", lambda i, g, p, d: (i, g[1], p, states[2 if d else i % 5 == 0])
    )
    assert accept(text).grades == [(g[1], *rest) for g, *rest in FEW]


@pytest.mark.parametrize(
    ("never", "day"),
    [
        ("1900-01-01", "2026-05-11"),
        ("0001-01-01 00:00:00", "2026-05-11 00:00:00"),
        ("31.12.9999", "11.05.2026"),
        ("12/31/2999", "05/04/2026"),
        ("99991231", "20260511"),
        ("0", "20260511"),
        ("00000000", "20260511"),
        ("9999-12-31", "2026-05-11 10:22:31.4521"),
        ("1960-01-01", "2026-05-11"),
        ("2079-06-06", "2026-05-11"),
    ],
)
def test_a_placeholder_is_no_date_of_default(accept, never, day):
    text = listing("id,rating,pd,Ausfalldatum", lambda i, g, p, d: (i, g, p, day if d else never))
    assert accept(text).grades == FEW


@pytest.mark.parametrize(
    "period",
    ["2025年6月30日", "2025年第二季度", "2025년 2분기", "2025年第2四半期", "2 кв. 2025", "K2 2025"],
)
def test_periods_in_other_scripts(accept, period):
    result = accept(by_grade("Aika,Luokka,PD,N,Bad", lambda *row: (period, *row)))
    assert result.rows == [("2025-Q2", "Portfolio", *row) for row in GRADES]


@pytest.mark.parametrize("heading_and_cell", ["Quartal 2", "Trimestre T2", "Month Jun", "Jakso Q2"])
def test_a_period_without_its_year_takes_it_from_the_title_or_the_analyst(saved, heading_and_cell):
    heading, cell = heading_and_cell.split()
    text = by_grade(f"{heading},Luokka,PD,N,Bad", lambda *row: (cell, *row))
    for result in (
        in_one_round(saved(f"Backtest 2025\n{text}", "a.csv")),
        in_one_round(saved(text, "a.csv"), period=Period(2025)),
    ):
        assert result.rows == [("2025-Q2", "Portfolio", *row) for row in GRADES]


def test_a_rate_in_single_precision_gives_whole_defaults(accept):
    result = accept("Grade,PD,N,Default rate\nA,0.04,10000,0.038999999\nB,0.1,500,0.10999999940\n")
    assert (result.column("defaults"), "warning" in result.notes) == ([390, 55], False)


LOW = [(g, p / 4, n, d) for g, p, n, d in FEW]  # PDs that the true outcome turns red


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Wanbetaling binnen jaar", lambda i, d: d),
        ("Ausfalldatum", lambda i, d: "11.05.2026" * d),
        ("stage_12m", lambda i, d: 3 if d else 1 + i % 2),
    ],
)
def test_the_outcome_is_proposed_though_the_pds_fit_a_part_of_it(accept, heading, cell):
    text = listing(
        f"id,rating,pd,default,{heading}",
        lambda i, g, p, d: (i, g, p / 4, int(d and i % 4 == 0), cell(i, d)),
    )
    assert accept(text).grades == LOW


def test_a_mark_of_all_defaults_and_many_more_is_named_whatever_the_pds(saved):
    text = listing(
        "id,rating,pd,default,TGT", lambda i, g, p, d: (i, g, p / 4, d * (i % 4 == 0), d)
    )
    assert 'Column E ("TGT") could be meant' in str(questions_of([saved(text)], period=Q3))


def test_todays_stage_is_not_proposed_beside_next_years(accept):
    text = listing(
        "id,rating,pd,Stage N,Stage N+1", lambda i, g, p, d: (i, g, p, 1 + i % 2, 3 if d else 1)
    )
    assert accept(text).grades == FEW


@pytest.mark.parametrize(
    "heading", ["PD von", "PD from", "PD desde", "pd_stress_1y", "PD before calibration"]
)
def test_a_word_of_time_does_not_make_another_figure_the_pd(read, heading):
    text = by_grade(f"Grade,{heading},PD,N,Defaults", other_pd_first)
    assert read(text).grades == GRADES


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("writeoff_12m", lambda i, d: d * (i % 3 == 0)),
        ("final_maturity_bucket", lambda i, d: "SML"[i % 3]),
    ],
)
def test_a_word_of_time_does_not_make_another_column_the_grade_or_the_flag(read, heading, cell):
    text = listing(f"grade,pd,default,id,{heading}", lambda i, g, p, d: (g, p, d, i, cell(i, d)))
    assert read(text).grades == FEW


def test_those_in_default_at_the_start_do_not_make_another_rating_the_grade(read):
    text = listing(
        "grade,pd,default,id,external rating", lambda i, g, p, d: (g, p, d, i, g if i % 4 else "K2")
    )
    text += "".join(f"D,1,1,{i},K{1 + i % 4}\n" for i in range(200, 260))
    assert read(text).grades == [*FEW, ("D", 1, 60, 60)]


def test_pds_of_100_percent_are_not_averaged_into_performing_grades_in_silence(saved):
    text = listing("id,rating,pd,default", lambda i, g, p, d: (i, g, 1 if d and i % 5 else p, d))
    assert "gives away who defaulted" in str(questions_of([saved(text)], period=Q3))


def test_the_grade_at_the_end_is_noticed_where_the_sample_has_no_default(accept):
    rows = (end_grade(i, "AB"[i % 2], 0.0002, int(i % 5001 == 1001)) for i in range(60_000))
    lines = "".join(f"{','.join(map(str, row))}\n" for row in rows)
    result = accept(f"id,rating_prev,pd_prev,rating,pd,default\n{lines}")
    assert result.grades == [("A", 0.0002, 30_000, 6), ("B", 0.0002, 30_000, 6)]


@pytest.mark.parametrize(
    ("heading", "weights"), [("sample_weight", (0.5, 1)), ("class_weight", (1, 2)), ("v", (7, 2))]
)
def test_weights_of_any_size(accept, heading, weights):
    rows = [f"K{i},A,0.1,{int(i < 10)},{weights[i < 10]}\n" for i in range(110)]
    expected = ("A", 0.1, 100 * weights[0] + 10 * weights[1], 10 * weights[1])
    assert accept(f"id,rating,pd,default,{heading}\n{''.join(rows)}").grades == [expected]


def test_grades_of_the_scale_under_a_word_for_the_model_are_no_pds(saved):
    scale = saved("Note;PD\n" + "".join(f"{g[1]},1;{p}\n" for g, p, _, _ in FEW), "scale.csv")
    text = listing(
        "id;Note modèle;Note retenue;Défaut",
        lambda i, g, p, d: (i, f"{g[1] if i % 5 else 2},1", f"{g[1]},1", d),
    )
    assert in_one_round(saved(text), scale).grades == [(f"{g[1]},1", *rest) for g, *rest in FEW]


@pytest.mark.parametrize(("window", "is_warned"), [(12, True), (3, False)])
def test_an_outcome_for_other_months_than_the_window_is_warned_of(accept, window, is_warned):
    text = listing("id,rating,pd,default_3m", lambda *row: row)
    result = accept(text, book=Book(settings=Settings(window_months=window)))
    assert ("seems to cover 3 months, but is tested for 12" in result.notes) == is_warned


@pytest.mark.parametrize(
    "heading",
    ["defaults_after_cure", "defaults_end", "defaults_cured_12m", "defaults_utp_12m"],
)
def test_a_part_of_the_defaults_is_not_proposed_in_place_of_all(accept, heading):
    text = by_grade(f"Grade,PD,N,Defaults,{heading}", lambda *row: (*row, row[3] // 2))
    assert accept(text, period=Q3).grades == GRADES
    text = listing(
        f"id,grade,pd,default,{heading.replace('defaults', 'default')}",
        lambda i, g, p, d: (i, g, p, d, d * (i % 2)),
    )
    assert accept(text, period=Q3).grades == FEW


def test_a_smaller_count_of_the_next_year_is_named(saved):
    text = by_grade("Rating;PD;Kunden;Ausfälle;Ausfälle Folgejahr", lambda *row: (*row, 3))
    assert "Column E" in str(questions_of([saved(text)], period=Q3))


@pytest.mark.parametrize(
    "heading", ["delinquent_30d", "dpd30_flag", "watchlist", "first_delinquency"]
)
def test_an_early_warning_is_no_rival_of_the_default_flag(read, heading):
    text = listing(
        f"grade,pd,default,id,{heading}", lambda i, g, p, d: (g, p, d, i, int(d or i % 5 == 0))
    )
    assert read(text).grades == FEW


@pytest.mark.parametrize("heading", ["pd_moc_12m", "pd_str_1y", "pd_new_12m"])
def test_an_abbreviation_may_make_it_another_pd(accept, heading):
    text = by_grade(f"Grade,{heading},PD,N,Defaults", other_pd_first)
    result = accept(text, period=Q3)
    assert (result.grades, result.asked) == (GRADES, {"column.C": "pd"})


def test_a_rival_is_named_once(saved):
    text = listing(
        "id,grade,pd,default,default_b", lambda i, g, p, d: (i, g, p, int(i == 170), d * (i != 170))
    )
    assert str(questions_of([saved(text)], period=Q3)).count("Column E") == 1


def test_risk_weights_and_weights_of_one_are_not_read(accept):
    risk = {"K1": 0.2, "K2": 0.5, "K3": 1, "K4": 1.5}
    for heading, cell in (("weight", risk.get), ("sample_weight", lambda grade: 1)):
        text = listing(
            f"id,Luokka,pd,default,{heading}",
            lambda i, g, p, d, cell=cell: (i, g, p, d, cell(g)),
        )
        assert accept(text).rows == [("2026-Q3", "Portfolio", *row) for row in FEW]


def test_months_past_due_are_no_window(accept):
    result = accept(by_grade("Grade,PD,N,Defaults (3 months past due)", lambda *row: row))
    assert (result.grades, "warning" in result.notes) == (GRADES, False)


@pytest.mark.parametrize(("in_default", "flag"), [("1", 0), ("1.00", 1), ("100%", 0)])
def test_obligors_in_default_already_do_not_raise_their_grades_pd(accept, in_default, flag):
    def spelled(pd):
        return f"{100 * pd:g}%" if "%" in in_default else pd

    text = listing("id,grade,pd,default", lambda i, g, p, d: (i, g, spelled(p), d))
    text += "".join(f"{i},K2,{in_default},{flag}\n" for i in range(200, 206))
    result = accept(text)
    assert result.grades == [*FEW, ("K2 (in default)", 1, 6, 6 * flag)]
    assert "warning: 6 obligors with a PD of 100%" in result.notes


@pytest.mark.parametrize(
    ("heading", "usual", "rare"), [("default_date", "", "2026-05-11"), ("stage_12m", 1, 3)]
)
def test_an_outcome_is_noticed_where_the_sample_has_none_of_it(accept, heading, usual, rare):
    rows = (
        f"{i},{'AB'[i % 2]},0.0002,0,{rare if i % 5001 == 1001 else usual}" for i in range(60_000)
    )
    result = accept("\n".join([f"id,rating,pd,default,{heading}", *rows]))
    assert result.grades == [("A", 0.0002, 30_000, 6), ("B", 0.0002, 30_000, 6)]


def test_figures_by_year_in_a_list_of_obligors_are_no_periods(accept):
    text = listing(
        "id,Luokka,pd,default,turnover_2024,turnover_2025,staff_2024,staff_2025",
        lambda i, g, p, d: (i, g, p, d, 900 + i * i % 71, 950 + i * i % 53, i * i % 13, i * i % 17),
    )
    assert accept(text).grades == FEW


def test_a_total_under_stages_is_no_count_of_defaults(accept):
    text = listing("id,rating,pd,stage", lambda i, g, p, d: (i, g, p, 3 if d else 1 + i % 2))
    assert accept(text + "Total,,,300\n").grades == FEW


def test_a_sheet_with_one_other_heading_is_not_passed_over(accept):
    def sheet(heading):
        return [("Grade", "PD", "N", heading), *GRADES]

    sheets = {"Retail": sheet("Defaults"), "Firms": sheet("Defaults in year")}
    assert accept(sheets, period=Q3).asked == {"sheet": "Retail"}  # the other may be a copy
    answers = {"sheet": "all, a portfolio each", "Firms:column.D": "defaults"}
    result = accept(sheets, period=Q3, **answers)
    assert sorted(result.rows) == [
        ("2026-Q3", name, *row) for name in ("Firms", "Retail") for row in GRADES
    ]


def test_a_default_flag_that_includes_forbearance_is_no_early_warning(accept):
    text = listing(
        "id,grade,pd,default,default_incl_forbearance",
        lambda i, g, p, d: (i, g, p, d * (i % 4 == 0), d),
    )
    assert accept(text).grades == FEW


def test_a_total_is_checked_against_flags_of_one_or_blank(saved):
    text = listing("id,rating,pd,default", lambda i, g, p, d: (i, g, p, d or "")) + "Total,,,30\n"
    assert "the total is 30, but the rows have 20" in str(questions_of([saved(text)], period=Q3))


def test_a_long_table_with_periods_across_may_mark_its_default_grades(accept):
    rows = [f"G{k},N,{(k + 1) / 500},{900 + k * k},{k},{950 + k * k},{k + 1}" for k in range(60)]
    header = "grade,default grade (Y/N),PD,N 2024,Defaults 2024,N 2025,Defaults 2025"
    assert len(accept("\n".join([header, *rows])).rows) == 120


def test_an_observed_rate_with_one_decimal_is_no_forecast(accept):
    grades = [("1", 0.0025, 286, 1), ("2", 0.011, 679, 9), ("3", 0.05, 422, 25)]
    rows = (f"{g},{n},{d},{100 * d / n:.1f},{100 * p:g}\n" for g, p, n, d in grades)
    text = "Rating,Obligors,Defaults,PD (%),Master scale (%)\n" + "".join(rows)
    assert accept(text).grades == grades


def test_an_abbreviated_outcome_is_named_though_todays_status_fits_the_pds(saved):
    def row(i, g, p, d):
        return i, g, p / 2, int(not d and i % 17 == 8), int(d or (g == "K4" and i % 3 == 0))

    error = questions_of([saved(listing("id,grade,pd,default,TGT", row))], period=Q3)
    assert 'Column E ("TGT") could be meant' in str(error)


@pytest.mark.parametrize("heading", ["defaulted_during_year", "Ausfall im Beobachtungszeitraum"])
def test_defaults_that_were_cured_by_the_end_are_proposed(accept, heading):
    text = listing(f"id,grade,pd,default,{heading}", lambda i, g, p, d: (i, g, p, d * (i > 1), d))
    assert accept(text).grades == FEW


def test_the_count_that_fits_the_pds_better_is_not_preferred(accept):
    text = by_grade(
        "RTG,AVG_PD,N_ACCT,N_ACCT_DEF,N_CUST,N_CUST_DEF",
        lambda g, p, n, d: (g, p, 2 * n, 2 * d + 1, n, d),
    )
    assert accept(text).grades == GRADES


def test_a_heading_that_is_merged_downwards_keeps_the_groups_beside_it(accept):
    text = "Grade,Average PD,,Number of obligors,\n" + by_grade(
        ",Exposure-weighted,Number-weighted,End of previous year,of which defaulted",
        lambda g, p, n, d: (g, 1.5 * p, p, n, d),
    )
    result = accept(text)
    assert (result.grades, "column.A" in result.asked) == (GRADES, False)


@pytest.mark.parametrize(
    ("above", "is_asked"),
    [
        (",Forecast,,Expected,Observed", True),
        (",Forecast,End of year,Outcome,", True),
        (",Forecast,Start of year,Observed,", False),
        (",,,Expected,", True),
        (",Actual,Expected,,", True),
        (",,Actual,Model prediction,", True),
        (",,Current,,", False),
        (",,,After 3 years,", True),
        (",Final,Volume,Last 12 months,", False),
        (",Expected values,,,", True),
        (",,,Previous year,", True),
        (",,,Exposure,", True),
        (",Previous year end,,Last 12 months,", False),
        (",,Exposure,,", False),
        ("Model,Expected loss of retail,,,", False),
        ("Bank,Nordbank,Year end,December,", False),
        ("PD backtest,,,Amounts in EUR,", False),
        (",,Performing portfolio,Model,", False),
    ],
)
def test_a_group_above_a_known_heading_is_evidence_too(accept, above, is_asked):
    text = by_grade("Grade,PD,Obligors,Defaults,Comment", lambda *row: (*row, "none"))
    result = accept(f"{above}\n{text}", period=Q3)
    assert (result.grades, bool(result.asked)) == (GRADES, is_asked)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Ponderación de riesgo", lambda i, p: 0.4 + i % 9 / 10),
        ("risk_weight_in_sample", lambda i, p: 20 + i % 70),
        ("RISK_WGT", lambda i, p: 20 + i % 70),
    ],
)
def test_risk_weights_in_other_words_are_not_read(read, heading, cell):
    text = listing(f"grade,pd,default,id,{heading}", lambda i, g, p, d: (g, p, d, i, cell(i, p)))
    assert read(text).grades == FEW


@pytest.mark.parametrize("word", ["Stufe", "Bucket"])
def test_stages_under_a_word_for_grades(accept, word):
    text = listing(
        f"id,Rating,PD,{word} start,{word} end",
        lambda i, g, p, d: (i, g, p, 1 + (i % 7 == 0), 3 if d else 1 + (i % 5 == 0)),
    )
    assert accept(text).grades == FEW


def test_a_pivot_table_with_the_sum_of_a_flag(accept):
    header = "Row Labels,Average of PD,Count of Customer ID,Sum of Default flag"
    assert accept(by_grade(header, lambda *row: row)).grades == GRADES


@pytest.mark.parametrize(
    ("text", "lack"),
    [
        (listing("id,grade,pd,Forbearance flag", lambda *row: row), "defaults"),
        (
            listing("id,grade,pd,Watchlist,SME", lambda i, g, p, d: (i, g, p, d, int(i % 5 > 0))),
            "defaults",
        ),
        (
            by_grade("Grade,PD,N,Override ratio", lambda g, p, n, d: (g, p, n, f"{p / 7:.6f}")),
            "defaults",
        ),
        (
            by_grade("Grade,N,Bad,Bad rate", lambda g, p, n, d: (g, n, d, 1.5 * p)),
            "pd",
        ),
        (listing("id,Model CRR,Final CRR,default", lambda i, g, p, d: (i, g[1], g[1], d)), "pd"),
    ],
    ids=["forbearance", "two flags", "ratio", "default rate", "grade"],
)
def test_a_column_of_something_else_is_not_proposed_for_what_is_lacking(saved, text, lack):
    [question] = questions_of([saved(text)], period=Q3).questions
    assert (question.topic, question.proposal) == (lack, None)


@pytest.mark.parametrize(("others", "asked"), [(["9999-12-31"], 1), (["9999-12-31", ""], 3)])
def test_a_placeholder_is_asked_about_only_beside_another(accept, others, asked):
    text = listing(
        "id,grade,pd,default flag",
        lambda i, g, p, d: (i, g, p, "2026-05-11" if d else others[i % len(others)]),
    )
    result = accept(text, period=Q3)
    assert (result.grades, len(result.asked)) == (FEW, asked)


def test_an_earlier_default_is_not_proposed_beside_the_grade_at_the_end(accept):
    text = listing(
        "id,rating,pd,Past default,Rating later",
        lambda i, g, p, d: (i, g, p, int(i % 45 == 0), "D" if d else g),
    )
    assert accept(text).grades == FEW


def test_the_default_rate_is_proposed_before_another_rate_of_whole_counts(accept):
    text = by_grade("Grade,PD,N,Retention rate,DR", lambda g, p, n, d: (g, p, n, 0.8, d / n))
    assert accept(text).grades == GRADES


@pytest.mark.parametrize(
    ("heading", "weight"),
    [
        ("Weight", lambda i, g, d: 10 if d else 1),
        ("Weight", lambda i, g, d: (10, 20, 50)[i % 3]),
        ("Stichprobengewichtung", lambda i, g, d: int(g[1]) ** 2),
        ("Stichprobengewicht", lambda i, g, d: 2 + i % 2),
        ("sampling_factor", lambda i, g, d: 2 + i % 2),
        ("probability weight", lambda i, g, d: 2 + i % 2),
        ("Risk sample weight", lambda i, g, d: 2),
    ],
)
def test_sampling_weights_that_resemble_risk_weights_are_proposed(accept, heading, weight):
    text = listing(f"id,grade,pd,default,{heading}", lambda *r: (*r, weight(r[0], r[1], r[3])))
    assert accept(text, period=Q3).asked == {"column.E": "sampling weight"}


@pytest.mark.parametrize(
    "weight", [lambda i, p, d: (20, 50, 75, 100, 150)[i % 5], lambda i, p, d: (1 - d) * 400 * p]
)
def test_what_only_its_values_show_to_be_a_risk_weight_is_asked_about_once(accept, saved, weight):
    text = listing("id,grade,pd,default,Gewicht", lambda *r: (*r, weight(r[0], *r[2:])))
    first = accept(text, period=Q3)
    assert (first.asked, first.grades) == ({"column.E": "not read"}, FEW)
    [again] = read_files([saved(text)], Book(answers=first.load.answers), Q3).readings
    assert again.rows == first.reading.rows


@pytest.mark.parametrize(
    "header",
    [
        "Grade,PD,N,Defaults,Defaults during quarter",
        "Grade,PD,N,Defaulted in cohort,Defaults cured during period",
        "Grade,PD,N,Incumplimientos 31-ago,Incumplimientos fraude",
    ],
)
def test_a_word_of_time_does_not_favour_a_part_of_the_defaults(saved, header):
    path = saved(by_grade(header, lambda *row: (*row, row[3] // 4)))
    assert in_one_round(path).grades == GRADES


def test_three_buckets_are_no_stages(read):
    text = listing("grade,pd,default,id,Size bucket", lambda i, *row: (*row, i, 1 + i % 3))
    assert read(text).grades == FEW


@pytest.mark.parametrize("heading", ["Default likelihood", "Ausfallrisiko", "Soll-Ausfallrate"])
def test_a_pd_under_a_word_for_default(accept, heading):
    assert accept(by_grade(f"Grade,{heading},N,Defaults", lambda *row: row)).grades == GRADES


def test_a_figure_for_one_year_that_is_no_pd_does_not_displace_it(accept):
    assert accept(by_grade("Grade,Model 1y,PD,N,Defaults", other_pd_first)).grades == GRADES


def test_the_count_at_the_last_year_end_is_proposed_beside_plain_defaults(accept):
    header = "Grade,PD,Obligors previous year,Obligors current year,Defaults,Defaults previous year"
    assert accept(by_grade(header, lambda g, p, n, d: (g, p, n, n + 99, d, 2))).grades == GRADES


def test_a_flag_to_the_right_of_a_group_of_amounts_is_no_amount(accept):
    text = listing("id,grade,pd,EAD,default", lambda i, g, p, d: (i, g, p, 900 + i, d))
    result = accept(f",Rating,,Exposure,\n{text}", period=Q3)
    assert (result.grades, result.asked) == (FEW, {})


def test_a_heading_beside_one_that_is_merged_downwards_keeps_its_name(read):
    text = "Grade,Average PD,,Counts,\n" + by_grade(",High,Low,N,Defaults", other_pd_first)
    assert read(text, columns={"pd": "Low"}, fresh=["pd"]).grades == GRADES
