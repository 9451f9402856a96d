"""Invented files that must not load, each with the words that tell the analyst why."""

import pytest

from pdlights.errors import InputError
from pdlights.portfolio.book import Book
from pdlights.reading import read_files
from tests.reading.samples import Q3, by_grade, in_one_round, listing, questions_of

PLAIN = by_grade("Grade,PD,N,Defaults", lambda *row: row)
LIST = listing("id,grade,pd,default,v", lambda *row: (*row, 2))
MATRIX = "Grade,PD,Obligors,A,B,Default\nA,0.01,100,90,9,1\nB,0.05,40,5,38,2\n"


@pytest.mark.parametrize(
    ("text", "answers", "cause"),
    [
        (
            LIST,
            {"column.D": "default flag", "column.E": "survivors"},
            "Rows of single obligors have none",
        ),
        (
            by_grade("Grade,PD,N,Defaults,v", lambda *row: (*row, 2)),
            {"column.C": "obligors", "column.E": "sampling weight"},
            "That needs a default flag",
        ),
        (
            listing("id,grade,pd,default,sampling weight", lambda *row: (*row, 10**8)),
            {},
            "the weight makes more than the limit",
        ),
        ("Grade,PD\nA,0.01\nB,0.05\n", {"scale": "stop"}, "has no obligors and no defaults"),
        ("Grade,PD,N,Defaults\n", {}, "has a header, but no grades or obligors"),
        ("Grade,PD,N\n", {}, "has a header, but no grades or obligors"),
        (by_grade("Grade,N,Defaults", lambda g, p, n, d: (g, n, d)), {}, "has counts, but no PDs"),
        ("grade,pd\nA,0.01\nA,0.02\nB,0.05\nC,0.1\n", {}, "is repeated from row 2"),
        (MATRIX, {}, "the moves add up to 45, more than the 40 obligors"),
        (
            "Grade,PD,obligors,survivors\nA,0.01,100,99\nB,0.05,40,41\nC,0.1,30,25\n",
            {},
            "41 is more than the 40 that it is a part of",
        ),
        (
            "Grade,PD,N,default rate\nA,0.01,100,1%\nB,0.05,40,150%\n",
            {},
            '"150%" is more than 100%',
        ),
        (
            "Grade,PD,N 2024,Defaults 2025,N 2023,Defaults 2022\nA,0.01,99,1,90,2\nB,0.1,9,4,8,3\n",
            {},
            "has no period for which all the figures are there",
        ),
        (PLAIN.replace("K2", "K\x072"), {}, "holds a control character"),
        (LIST + "900,K1,0.02,,2\n", {}, "the default flag is blank"),
        (
            listing("id,grade,pd,default", lambda i, g, p, d: (i, g, p, 7 if i == 9 else 0)),
            {},
            '"7" is not a default flag',
        ),
        (
            listing("id,grade,pd,default", lambda i, g, p, d: (i, g, p, "" if i == 9 else "N")),
            {},
            "the default flag is blank",
        ),
        (
            listing("id,grade,pd,rating_end", lambda i, g, p, d: (i, g, p, "#N/A" if d else g)),
            {},
            "holds the error #N/A",
        ),
        (
            listing("id,grade,pd,default,rho", lambda i, g, p, d: (i, g, p, d, 0.1 + d / 10)),
            {},
            "differ in correlation",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_the_cause_is_given(saved, text, answers, cause):
    with pytest.raises(InputError, match=cause):
        read_files([saved(text)], Book(), Q3, answers)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("K1", 5), ("K1", 6), ("K2", 14)], "its grade is repeated"),
        ([("K1", 5), ("K2", 14), ("K9", 1)], 'grade "K9" has no obligors'),
    ],
)
def test_a_sheet_of_defaults_that_does_not_match_the_obligors(saved, rows, cause):
    counts = [("Grade", "PD", "Obligors"), ("K1", 0.004, 1250), ("K2", 0.012, 800)]
    with pytest.raises(InputError, match=cause):
        read_files([saved({"One": counts, "Two": [("Grade", "Defaults"), *rows]})], Book(), Q3)


def test_a_column_of_ones_for_the_survivors_is_asked_about(saved):
    path = saved(listing("id,grade,pd,status", lambda i, g, p, d: (i, g, p, 1 - d)))
    asked = {one.key: one.proposal for one in questions_of([path], period=Q3).questions}
    assert (asked["state.0"], asked["state.1"]) == ("default", "no default")
    assert sum(in_one_round(path).column("defaults")) == 20
