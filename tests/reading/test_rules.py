"""For each rule, an invented file whose roles come out wrong without it."""

import pytest

from pdlights.portfolio.book import Book
from pdlights.reading.header import find_header
from pdlights.reading.proposing import proposal
from pdlights.reading.proposing.assignment import Circumstances
from pdlights.reading.proposing.rules import RULES
from tests.reading.samples import by_grade, listing, questions_of

OTHER = {"K1": "K2", "K2": "K1", "K3": "K4", "K4": "K3"}


def plain(*figures):
    return figures


def twice(header, row):
    """The grades once with `k` as 0, and once as 1."""
    return by_grade(header, lambda *one: row(0, *one)) + by_grade("", lambda *one: row(1, *one))


def moved(i, grade):
    return OTHER[grade] if i % 5 == 0 else grade


# Each file with the role of each column: "-" is not read, and "?" is asked about.
FILES = {
    "role_is_needed": (
        by_grade("Grade,PD,N,Bad,Good", lambda g, p, n, d: (g, p, n, d, n - d)),
        "grade pd obligors defaults -",
    ),
    "was_not_left_unread": (
        by_grade("Luokka,PD,N,Bad,Unread product", lambda *row: (*row, "Loan")),
        "grade? pd obligors defaults -",
    ),
    "heading_allows_it": (by_grade("Grade,PD,Exposure,Bad", plain), "grade pd exposure defaults"),
    "worth_a_question": (
        listing("id,grade,pd,default,product", lambda i, g, p, d: (i, g, p, d, "AB"[i % 2])),
        "id grade pd flag -",
    ),
    "period_lacks_its_year": (
        by_grade("Date,Year,Grade,PD,N,Bad", lambda *row: ("2026-09-30", 2019, *row)),
        "period - grade pd obligors defaults",
    ),
    "is_no_count": (by_grade("Grade,PD,Kunden,Bad", plain), "grade pd obligors defaults"),
    "table_is_a_scale": (
        listing("grade,pd,default,default grade", lambda i, g, p, d: (g, p, d, 0)),
        "grade pd flag -",
    ),
    "grades_repeat": (
        by_grade("Grade,PD,N,Default", lambda g, p, n, d: (g, p, n, d % 2)),
        "grade pd obligors defaults",
    ),
    "has_few_states": (
        listing("id,grade,pd,Tappio,days in default", lambda i, g, p, d: (i, g, p, d, i % 40)),
        "id grade pd flag? -",
    ),
    "is_no_grade": (
        listing("id,grade,pd,Loppu", lambda i, g, p, d: (i, g, p, "Default" if d else moved(i, g))),
        "id grade pd end_grade?",
    ),
    "holds_labels": (
        "Aika,Päivä,PD,N,Bad\n2025-Q1,2025-03-31,0.03,900,25\n2025-Q2,2025-06-30,0.04,950,31\n",
        "period? - pd obligors defaults",
    ),
    "has_the_same_grades": (
        listing("id,grade,pd,default,rating_end", lambda i, g, p, d: (i, g, p, d, "xyz"[i % 3])),
        "id grade pd flag -",
    ),
    "holds_counts": (
        by_grade("Grade,PD,Line count,Kpl,Bad", lambda g, p, n, d: (g, p, n + 0.5, n, d)),
        "grade pd - obligors? defaults",
    ),
    "holds_no_rates": (
        by_grade("Grade,PD,N,Default", lambda g, p, n, d: (g, p, n, d / n)),
        "grade pd obligors rate?",
    ),
    "rows_are_groups": (
        listing("id,grade,pd,default,accounts", lambda i, g, p, d: (i, g, p, d, 1 + i * i % 3)),
        "id grade pd flag -",
    ),
    "includes_the_defaults": (
        by_grade("Grade,PD,Overrides count,Kpl,Bad", lambda g, p, n, d: (g, p, d // 3, n, d)),
        "grade pd - obligors? defaults",
    ),
    "holds_weights": (
        listing("id,grade,pd,default,weight", lambda i, g, p, d: (i, g, p, d, 1)),
        "id grade pd flag -",
    ),
    "holds_shares": (
        by_grade("Grade,PD method,Ennuste,N,Bad", lambda g, p, n, d: (g, "logit", p, n, d)),
        "grade - pd? obligors defaults",
    ),
    "shares_the_horizon": (
        by_grade("Grade,PD 1y,PD 3y,N,Defaults 3y", lambda g, p, n, d: (g, p / 3, p, n, d)),
        "grade - pd? obligors defaults?",
    ),
    "names_few_groups": (
        by_grade("Luokka,PD,N,Bad,Product", lambda g, p, n, d: (g, p, n, d, f"p{n}")),
        "grade? pd obligors defaults -",
    ),
    "heading_suggests_it": (
        by_grade("Grade,PD,Good,Bad", lambda g, p, n, d: (g, p, n - d, d)),
        "grade pd survivors? defaults",
    ),
    "holds_periods": (
        twice("Vuosi,Grade,PD,N,Bad", lambda k, *row: (2024 + k, *row)),
        "period? grade pd obligors defaults",
    ),
    "holds_years": (
        by_grade("Vuosi,Quarter,Grade,PD,N,Bad", lambda *row: (2025, "Q2", *row)),
        "year? period grade pd obligors defaults",
    ),
    "marks_the_worst_grades": (
        "Grade,PD,Ausfall\nA,0.01,\nB,0.05,\nX,0.9999,ja\n",
        "grade pd in_default?",
    ),
    "names_a_default": (
        listing("id,grade,Tila", lambda i, g, p, d: (i, g, "Charged off" if d else "Paid")),
        "id grade flag?",
    ),
    "pds_foretell_its_rarest_state": (
        listing("id,grade,pd,Tila", lambda i, g, p, d: (i, g, p, "Tappio" if d else "Terve")),
        "id grade pd flag?",
    ),
    "is_on_the_scale": (
        listing("id,KRS,default", lambda i, g, p, d: (i, f"{g[1]}.1", d)),
        "id grade? flag",
    ),
    "may_be_grades": (by_grade("Xyz,PD,N,Bad", plain), "grade? pd obligors defaults"),
    "is_the_later_grade": (
        listing("id,Rating 2024,Rating 2025,pd", lambda i, g, p, d: (i, g, "D" if d else g, p)),
        "id grade? end_grade? pd",
    ),
    "is_a_small_part": (by_grade("Grade,PD,N,Tappiot", plain), "grade pd obligors defaults?"),
    "goes_with_the_outcome": (by_grade("Grade,PD,Kpl,Bad", plain), "grade pd obligors? defaults"),
    "is_headed_as_a_count": (
        listing("grade,pd,default,count", lambda i, g, p, d: (g, p, d, 1 + i * i % 7)),
        "grade pd flag weight?",
    ),
    "rate_shows_survivors": (
        by_grade("Grade,PD,Kpl,Bad,v", lambda g, p, n, d: (g, p, n - d, d, round(d / n, 4))),
        "grade pd survivors? defaults -",
    ),
    "gives_whole_defaults": (
        by_grade("Grade,PD,N,v", lambda g, p, n, d: (g, p, n, round(d / n, 5))),
        "grade pd obligors rate?",
    ),
    "foretells_the_defaults": (by_grade("Grade,v,N,Bad", plain), "grade pd? obligors defaults"),
    "is_pd_times_obligors": (
        by_grade("Grade,N,expected,Bad", lambda g, p, n, d: (g, n, round(p * n, 3), d)),
        "grade obligors expected? defaults",
    ),
    "are_defaults_of_new_obligors": (
        by_grade("Grade,PD,N,Defaults,davon neue", lambda *row: (*row, 2)),
        "grade pd obligors defaults new_defaults?",
    ),
    "tells_rows_apart": (
        twice("Alue,Grade,PD,N,Bad", lambda k, *row: ("NS"[k], *row)),
        "portfolio? grade pd obligors defaults",
    ),
    "decides_the_pd": (
        listing("Alue,Luokka,pd,default", lambda i, g, p, d: ("NS"[i % 2], g, p + i % 2 / 99, d)),
        "portfolio? grade? pd flag",
    ),
    "names_the_whole_table": (
        by_grade("Alue,Luokka,PD,N,Bad", lambda *row: ("Nord", *row)),
        "portfolio? grade? pd obligors defaults",
    ),
    "was_known_at_the_start": (
        listing("id,Luokka,rating,default", lambda i, g, p, d: (i, g, "D" if d else g, d)),
        "id grade? - flag",
    ),
    "is_not_todays_status": (
        listing(
            "id,rating,pd,default,Tappio",
            lambda i, g, p, d: (i, "D" if i > 165 else g, p, int(i > 165), int(d or i > 165)),
        ),
        "id grade pd - flag?",
    ),
    "is_not_the_observed_rate": (
        by_grade("Grade,PD,N,Bad,Ennuste", lambda g, p, n, d: (g, round(d / n, 4), n, d, p)),
        "grade - obligors defaults pd?",
    ),
    "marks_all_the_defaults": (
        listing("id,grade,pd,y,write_off", lambda i, g, p, d: (i, g, p, d, d * (i % 2))),
        "id grade pd flag? -",
    ),
    "heading_speaks_for_it": (
        by_grade("Grade,PD,Kpl,Names,Bad", lambda g, p, n, d: (g, p, n, 3 * n, d)),
        "grade pd - obligors? defaults",
    ),
    "is_of_this_window": (
        by_grade("Grade,PD,N,Bads before,Bads since", lambda g, p, n, d: (g, p, n, d - 2, d)),
        "grade pd obligors - defaults?",
    ),
    "covers_no_other_horizon": (
        by_grade("Grade,PD 3y,PD stimata,N,Bad", lambda g, p, n, d: (g, 3 * p, p, n, d)),
        "grade - pd? obligors defaults",
    ),
    "has_some_defaults": (
        by_grade("Grade,PD,N,Defaults,Default events", lambda g, p, n, d: (g, p, n, 0, d)),
        "grade pd obligors - defaults?",
    ),
    "covers_the_year_ahead": (
        listing(
            "id,grade,pd,Ausfall,Ausfall Folgejahr", lambda i, g, p, d: (i, g, p, d * (i % 2), d)
        ),
        "id grade pd - flag?",
    ),
    "counts_what_the_defaults_count": (
        by_grade(
            "Grade,PD,Obligors,Loans,Defaulted loans", lambda g, p, n, d: (g, p, n - 99, n, d)
        ),
        "grade pd - obligors? defaults",
    ),
    "is_not_from_the_end": (
        by_grade("Grade,PD,Closing count,Names,Bad", lambda g, p, n, d: (g, p, n - 9, n, d)),
        "grade pd - obligors? defaults",
    ),
    "does_not_number_the_rows": (
        by_grade("#,Grade,PD,Kpl,Bad", lambda g, p, n, d: (g[1], g, p, n // 9, d // 9)),
        "- grade pd obligors? defaults",
    ),
    "may_be_a_rate_of_defaults": (
        by_grade("Grade,PD,N,Approval rate", lambda g, p, n, d: (g, p, n, round(1 - p / 7, 6))),
        "grade pd obligors -",
    ),
    "is_the_grade_at_the_start": (
        listing("id,rating,opening rating,default", lambda i, g, p, d: (i, moved(i, g), g, d)),
        "id end_grade? grade? flag",
    ),
    "is_the_pd_at_the_start": (
        by_grade("Grade,PD,PD at start,N,Bad", lambda g, p, n, d: (g, 2 * p, p, n, d)),
        "grade - pd? obligors defaults",
    ),
    "is_the_count_at_the_start": (
        by_grade("Grade,PD,Obligors,Opening count,Bad", lambda g, p, n, d: (g, p, n + 33, n, d)),
        "grade pd - obligors? defaults",
    ),
    "counts_obligors_not_facilities": (
        by_grade(
            "Note,PD,Contrats,Défauts,Débiteurs,Débiteurs défaillants",
            lambda g, p, n, d: (g, p, 2 * n, 2 * d, n, d),
        ),
        "grade pd - - obligors defaults?",
    ),
    "is_after_overrides": (
        listing("id,rating,approved rating,default", lambda i, g, p, d: (i, moved(i, g), g, d)),
        "id - grade? flag",
    ),
    "leads_to_a_default_grade": (
        listing(
            "id,rating,rating_12m,pd_12m",
            lambda i, g, p, d: (i, g, "D" if d else g, 1 if d else p),
        ),
        "id grade end_grade pd",
    ),
    "grade_and_pd_go_together": (
        listing("id,rating,agency rating,pd,default", lambda i, g, p, d: (i, g, moved(i, g), p, d)),
        "id grade - pd flag",
    ),
    "marks_further_defaults": (
        listing("id,grade,pd,default,default_b", lambda i, g, p, d: (i, g, p, d, int(i % 9 == 0))),
        "id grade pd flag? -",
    ),
    "is_headed_as_later_defaults": (
        by_grade("Grade,PD,N,Defaults,Defaults next year", lambda *row: (*row, 3)),
        "grade pd obligors defaults? -",
    ),
    "is_headed_as_plain_defaults": (
        by_grade("Grade,PD,N,Bad,Defaulted loans", lambda *row: (*row, 2 * row[3])),
        "grade pd obligors - defaults?",
    ),
    "grades_the_obligors_otherwise": (
        listing("id,rating,rating_prev,default", lambda i, g, p, d: (i, g, moved(i, g), d)),
        "id grade? - flag",
    ),
    "is_another_forecast": (
        by_grade("Grade,PD,Model estimate,N,Bad", lambda g, p, n, d: (g, p, p / 2, n, d)),
        "grade pd? - obligors defaults",
    ),
    "says_that_it_counts_obligors": (
        by_grade("Grade,PD,N,Bad,Unique obligors", lambda g, p, n, d: (g, p, 3 * n, d, n)),
        "grade pd obligors? defaults -",
    ),
    "is_headed_as_more_defaults": (
        by_grade("Grade,PD,N,Defaults,Default events", lambda g, p, n, d: (g, p, n, d // 2, d)),
        "grade pd obligors defaults? -",
    ),
    "is_the_finer_period": (
        by_grade("Rok,Kwartał,Luokka,PD,Kpl,Bad", lambda *row: (2025, 2, *row)),
        "year? period? grade? pd obligors? defaults",
    ),
    "a_rate_bears_it_out": (
        by_grade("Grade,PD,v,w,Bad,x", lambda g, p, n, d: (g, p, n, 4 * n, d, round(d / n / 4, 5))),
        "grade pd - obligors? defaults -",
    ),
    "is_survivors_plus_defaults": (
        by_grade("Grade,v,w,Bad", lambda g, p, n, d: (g, n - d, n, d)),
        "grade - obligors? defaults",
    ),
    "has_the_plainest_heading": (
        by_grade("Grade,PD weighted,PD simple,N,Bad", lambda g, p, n, d: (g, 1.5 * p, p, n, d)),
        "grade - pd? obligors defaults",
    ),
    "names_each_row": (
        by_grade("Rating group,Rating notch,PD,N,Bad", lambda g, *row: ("AB"[g > "K2"], g, *row)),
        "- grade? pd obligors defaults",
    ),
    "holds_names": (
        by_grade("v,w,PD,N,Bad", lambda g, *row: (g[1], g, *row)),
        "- grade? pd obligors defaults",
    ),
    "fits_the_pds_best": (
        by_grade("Grade,PD,N,v,w", lambda g, p, n, d: (g, p, n, d // 3, d)),
        "grade pd obligors - defaults?",
    ),
    "fits_the_defaults_best": (
        by_grade("Grade,v,w,N,Bad", lambda g, p, n, d: (g, 0.6 * p, p, n, d)),
        "grade - pd? obligors defaults",
    ),
    "is_the_smallest": (
        by_grade("Grade,v,w,Bad", lambda g, p, n, d: (g, 7777 * n, n, d)),
        "grade - obligors? defaults",
    ),
    "makes_up_for_sampling": (
        listing("id,grade,pd,default,w", lambda i, g, p, d: (i, g, p, d, 1 if d else 5)),
        "id grade pd flag weight?",
    ),
    "may_flag_defaults": (
        listing("id,grade,pd,SME flag", lambda i, g, p, d: (i, g, p, int(i % 4 == 0 and i < 99))),
        "id grade pd -",
    ),
    "holds_no_risk_weights": (
        listing("id,grade,pd,default,Pondération", lambda i, g, p, d: (i, g, p, d, 30 + 400 * p)),
        "id grade pd flag -?",
    ),
    "is_in_a_fitting_group": (
        ",,Expected,,\n"
        + by_grade("Grade,PD,Defaults,Observed,N", lambda g, p, n, d: (g, p, round(p * n), d, n)),
        "grade pd - defaults? obligors",
    ),
    "has_no_defaults_of_its_own": (
        by_grade(
            "Grade,PD,Obligors prior year,Defaults prior year,Obligors current,Defaults current",
            lambda g, p, n, d: (g, p, n - 40, d - 1, n, d),
        ),
        "grade pd - - obligors? defaults?",
    ),
    "ends_in_more_defaults": (
        listing("id,grade,pd,default,rating_end", lambda i, g, p, d: (i, g, p, 0, "D" if d else g)),
        "id grade pd flag? end_grade",
    ),
    "marks_more_of_the_risky": (
        listing("id,grade,pd,default,w", lambda i, g, p, d: (i, g, p, int(i == 170), d)),
        "id grade pd flag? -",
    ),
    "is_a_rate_of_more_defaults": (
        by_grade("Grade,PD,N,Bad,DR", lambda g, p, n, d: (g, p, n, d // 4, d / n)),
        "grade pd obligors defaults? -",
    ),
    "is_not_technical": (
        by_grade("Grade,PD,N,technical_defaults,v", lambda g, p, n, d: (g, p, n, d // 4, d)),
        "grade pd obligors - defaults?",
    ),
    "is_headed_as_the_one_year_pd": (
        by_grade("Grade,PD,PD 12 mois,N,Bad", lambda g, p, n, d: (g, 2 * p, p, n, d)),
        "grade - pd? obligors defaults",
    ),
    "is_irregular": (
        by_grade("Grade,v,w,N", lambda g, p, n, d: (g, p, (d - 5) / 250, 1000)),
        "grade pd? rate? obligors",
    ),
}


def proposed(text):
    """The roles. A first line "# name" names the file, as "undated" or "with PDs elsewhere"."""
    name = text.partition("\n")[0] if text.startswith("# ") else ""
    text = text.removeprefix(name).removeprefix("\n")
    lines = [(number, line.split(",")) for number, line in enumerate(text.splitlines(), 1)]
    header = find_header(lines, {})
    grades = {"1.1", "2.1", "3.1", "4.1"} if "KRS" in text or "with PDs elsewhere" in name else ()
    seen = frozenset(at for at, cell in enumerate(header.cells) if cell.startswith("Unread"))
    circumstances = Circumstances(name or "x", "undated" not in name, grades, seen=seen)
    layout = proposal.propose(header, header.below, circumstances)
    return " ".join(
        f"{layout.roles.get(at, '-')}?" if at in layout.reasons else layout.roles.get(at, "-")
        for at in range(len(header.cells))
    )


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.holds.__name__)
def test_each_rule_has_a_file_that_fails_without_it(rule, monkeypatch):
    text, roles = FILES[rule.holds.__name__]
    assert proposed(text) == roles
    monkeypatch.setattr(proposal, "RULES", [one for one in RULES if one is not rule])
    assert proposed(text) != roles


def test_only_reasons_that_hold_are_shown(saved):
    text = ",loans,defaults,pd\n2025-Q1,900,25,0.031\n2025-Q2,950,31,0.03\n"
    reasons = {one.topic: one.reason for one in questions_of([saved(text)], Book()).questions}
    assert reasons["column.A"] == "Its values are dates or periods."
