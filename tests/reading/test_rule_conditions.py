"""Invented files whose roles come out wrong without one of a rule's conditions.

A line has a file's headings, and after "->" its roles: "-" is not read, and "?" is asked about.
A column holds what CONTENTS has under the name after "=", or else under its heading.
"""

from typing import NamedTuple

import pytest

from tests.reading.samples import FEW, GRADES, TWICE
from tests.reading.test_rules import moved, proposed


class Row(NamedTuple):
    """A grade, or an obligor with `n` as 1. `i` counts from 1."""

    i: int
    grade: str
    pd: float
    n: int
    d: int


CONTENTS = {
    "ID": lambda r: r.i,
    "Grade": lambda r: r.grade,
    "PD": lambda r: r.pd,
    "N": lambda r: r.n,
    "Bad": lambda r: r.d,
    # Names and dates.
    "name": lambda r: f"Firm {r.i}",
    "constant": lambda r: "Nord",
    "region": lambda r: ("Nord", "Syd")[r.i % 2],
    "half": lambda r: ("Nord", "Syd")[r.i > 4],
    "product": lambda r: ("Loan", "Card", "Lease")[r.i % 3],
    "half_code": lambda r: (10, 20)[r.i > 4],
    "half_lgd": lambda r: (0.45, 0.75)[r.i > 4],
    "half_size": lambda r: (2575, 2579)[r.i > 4],
    "half_total": lambda r: (69, 73)[r.i > 4],
    "one_date": lambda r: "2026-09-30",
    "two_dates": lambda r: ("2026-06-30", "2026-09-30")[r.i % 2],
    "half_date": lambda r: ("2026-06-30", "2026-09-30")[r.i > 4],
    "own_date": lambda r: f"{2000 + r.i % 19}-{1 + r.i % 12:02}-15",
    "opened": lambda r: f"{2000 + r.i % 19}-{1 + r.i % 5:02}-15",
    "id_twice": lambda r: (r.i + 1) // 2,
    "quarter": lambda r: "Q2",
    "year": lambda r: 2025,
    "date_number": lambda r: 20250101,
    "some_dates": lambda r: "" if r.i % 7 else f"{2000 + r.i // 7}-03-15",
    "block": lambda r: ("Loan", "Card")[(r.i - 1) // 4 % 2],
    "pair_of_blocks": lambda r: ("Nord", "Syd")[r.i > 8],
    # Grades and PDs.
    "number": lambda r: r.grade[1],
    "notch": lambda r: f"{r.grade[1]}.5",
    "moved": lambda r: moved(r.i, r.grade),
    "ended": lambda r: "D" if r.d else moved(r.i, r.grade),
    "ended_in_words": lambda r: "Default" if r.d else moved(r.i, r.grade),
    "some_in_default": lambda r: "D" if r.i in (159, 160) else r.grade,
    "many_in_default": lambda r: "D" if r.i > 125 else r.grade,
    "half_ended": lambda r: "D" if r.d and r.i % 3 else r.grade,
    "ended_number": lambda r: 9 if r.d else moved(r.i, r.grade)[1],
    "ended_as_x": lambda r: "X" if r.d else moved(r.i, r.grade),
    "stock": lambda r: "Default" if r.i > 160 else r.grade,
    "stock_moved": lambda r: "Default" if r.i > 160 else moved(r.i, r.grade),
    "coarse": lambda r: f"G{r.i // 10}",
    "limit": lambda r: 1000 * int(r.grade[1]),
    "a_to_d": lambda r: "ABCD"[r.i % 4],
    "agency": lambda r: ("AA", "A", "BBB", "BB", "B")[r.i % 5],
    "score": lambda r: 300 + r.i * 37 % 499,
    "other_pd": lambda r: round(r.pd * 1.37, 5),
    "low_pd": lambda r: round(r.pd / 40, 6),
    "round_pd": lambda r: r.i / 100,
    "triple_pd": lambda r: round(r.pd * 3, 5),
    "own_pd": lambda r: round(r.pd * (0.2 + r.i % 7 / 2), 5),
    "ended_pd": lambda r: 1 if r.d else r.pd,
    "percent": lambda r: round(r.pd * 100, 3),
    "regional_pd": lambda r: r.pd + r.i % 2 / 100,
    "expected": lambda r: round(r.pd * r.n, 2),
    # Counts and rates.
    "zero": lambda r: 0,
    "one": lambda r: 1,
    "small": lambda r: 1 + r.i * r.i % 7,
    "few": lambda r: r.d // 4,
    "more": lambda r: 3 * r.d,
    "tenth": lambda r: r.n // 10,
    "loans": lambda r: 3 * r.n,
    "other_n": lambda r: r.n + 40,
    "survivors": lambda r: r.n - r.d,
    "amount": lambda r: 1000 + r.i * 7919 % 9000,
    "rate": lambda r: round(r.d / r.n, 5),
    "rough_rate": lambda r: round(r.d / r.n, 2),
    "triple_rate": lambda r: round(3 * r.d / r.n, 6),
    "inexact_rate": lambda r: round(3.137 * r.d / r.n + 0.00031, 6),
    "survival_rate": lambda r: round(1 - r.d / r.n, 5),
    "ratio": lambda r: round(0.4137 + r.i * r.i % 7 / 31, 6),
    "thousand": lambda r: 1000,
    "rising_n": lambda r: 100 + r.i,
    "round_count": lambda r: 10 * r.i,
    "fewer": lambda r: r.d // 10,
    "per_thousand": lambda r: r.d / 1000,
    "uneven_rate": lambda r: (0.003, 0.019, 0.014, 0.09)[r.i - 1],
    "low_rate": lambda r: round(r.d // 4 / r.n, 6),
    "share": lambda r: round(r.n / 2575, 4),
    "index": lambda r: 100.5 + r.i,
    "shrunk": lambda r: r.n - 9,
    # Flags and weights.
    "unrelated": lambda r: int(r.i % 4 == 2),
    "safe": lambda r: int(r.i % 4 == 2 and r.i < 99),
    "part": lambda r: r.d * (r.i % 3 == 0),
    "most": lambda r: r.d * (r.i % 3 > 0),
    "wider": lambda r: int(r.d or r.i % 5 == 0),
    "bit_wider": lambda r: int(r.d or r.i % 20 == 0),
    "today": lambda r: int(r.i > 125),
    "risky": lambda r: int(r.i > 125 and r.i % 2),
    "shifted": lambda r: int((r.d and r.i > 1) or r.i == 170),
    "single": lambda r: int(r.i == 154),
    "last_only": lambda r: ("nein", "ja")[r.i == 4],
    "parity": lambda r: r.i % 2,
    "stage_in_words": lambda r: f"Stage {3 if r.d else 1 + (r.i % 9 == 0)}",
    "first_stage": lambda r: f"Stage {1 + (r.i % 7 == 0) + 2 * (r.i == 151)}",
    "other_dates": lambda r: "2019-03-15" if r.i % 11 == 0 else "",
    "good": lambda r: 1 - r.d,
    "exit_code": lambda r: r.d or 2 * (r.i % 5 == 0),
    "one_faulty": lambda r: 7 if r.i == 9 else r.d,
    "code": lambda r: 2 - r.d,
    "stage": lambda r: 3 if r.d else 1 + (r.i % 9 == 0),
    "holders": lambda r: 1 + (r.i % 7 == 0) + (r.i % 11 == 0),
    "children": lambda r: r.i % 5,
    "state": lambda r: "Tappio" if r.d else "Terve",
    "state_in_words": lambda r: "Charged off" if r.d else "Paid",
    "default_date": lambda r: "2026-03-15" if r.d else "",
    "sampled": lambda r: 1 if r.d and r.i > 1 else 5,
    "later": lambda r: int(r.d and r.i > 1),
    "by_stratum": lambda r: (10, 20, 50)[r.i % 3],
    "odd_stratum": lambda r: (3, 7, 12)[r.i % 3],
    "two_strata": lambda r: (10, 20)[r.i % 2],
    "basel": lambda r: (35, 75, 100)[r.i % 3],
    "rising_sampled": lambda r: 1 if r.d else round(2 + 100 * r.pd),
    "evidence": lambda r: round(1.5 - 9 * r.pd, 2),
    "rising": lambda r: round(2 + 100 * r.pd),
    "wide_strata": lambda r: (3, 12, 35)[r.i % 3],
    "heavy_defaults": lambda r: 10 if r.d else 1,
    "tiny": lambda r: round((1 + r.i % 3) / 360, 5),
}
# Beside known headings, none of these is read or raises a question.
KNOWN_GRADES = "Grade,PD,N,Defaults=Bad,{} -> grade pd obligors defaults -"
HARMLESS_BESIDE_GRADES = """
Portfolio total=half_size
of which new=tenth
of which new (%)=ratio
of which new exposure=few
of which cured=few
New customers=few
Write-offs next year=few
Defaults restated=few
Default rate 3y=triple_rate
Default rate prior year=triple_rate
Weighted default rate=triple_rate
Stressed default rate=inexact_rate
Cumulative default rate=triple_rate
Default rate rounded=rough_rate
Override rate=triple_rate
Staffed customers=tenth
Score from=score
Rated=other_n
Extracted=one_date
Branch=constant
Count from=one
New default events=few
Insolvencies 12m=few
Start date=date_number
Default amount=amount
Default index=index
Default events=Bad
Default rate net=low_rate
PD 12m last=other_pd
"""
KNOWN_OBLIGORS = "ID,Grade,PD,Default=Bad,{} -> id grade pd flag -"
HARMLESS_BESIDE_OBLIGORS = """
Opened=own_date
Extracted=two_dates
Region=region
Agency rating=agency
Rating score=score
Rating override=unrelated
Total=small
Loans=small
Weight of evidence=evidence
Weight=tiny
Terve=good
Watchlist=wider
Watch flag=wider
SME flag=unrelated
Flag prior year=wider
Default 3y=wider
Current default=wider
Default reason=children
Default copy=part
Default date=default_date
Write-off 12m=part
PD end=other_pd
LTV 12m=ratio
PD 12m weighted=other_pd
Status=code
Past default=wider
Default cause=most
Default date=other_dates
Seurantalista=risky
Delinquent=shifted
"""
BY_GRADE = """
Grade,PD,N,Defaults=Bad,Bad=few -> grade pd obligors defaults -
Grade,PD,Loans=N,Defaulted loans=Bad,Defaults restated=few -> grade pd obligors defaults -
Grade,PD=round_pd,N=thousand,Defaults=round_count -> grade pd obligors defaults
Grade,PD,N start=N,Bad start=few,N end=shrunk,Bad end=Bad -> grade pd obligors? - - defaults?
Grade,PD,N,Bad,Good=survivors -> grade pd obligors defaults -
Grade,PD lifetime=PD,N,Bad -> grade - obligors defaults
Grade,PD,N,Defaults 3y=more,DR 12m=rate -> grade pd obligors - rate?
Grade,PD,N,Bads in all=Bad,DR 12m=rate -> grade pd obligors defaults? -
Grade,PD,N,Rate=inexact_rate -> grade pd obligors rate?
Grade,PD,N,Internal default rate=inexact_rate -> grade pd obligors rate?
Grade,PD,N,Tappioaste=rate -> grade pd obligors rate?
Grade,PD,Kpl=N,Default rate=inexact_rate -> grade pd obligors? rate
Grade,PD,#=N,Bad -> grade pd obligors defaults
Grade,PD,Obligors=ID,Bad=zero -> grade pd obligors defaults
Grade,PD,N,Bads seen=ID -> grade pd obligors defaults?
Rivi=ID,Grade,PD,N -> - grade pd obligors
grade=Grade,pd=PD,obligors=N,defaults=rate -> grade pd obligors defaults
grade=Grade,pd=PD,obligors=N,defaults=Bad,PD 12m=other_pd -> grade pd obligors defaults -
# undated: Aika=one_date,Grade,PD,N,Bad -> period? grade pd obligors defaults
# undated: Grade,PD,N,Bad,Product=constant -> grade pd obligors defaults -
Quarter=quarter,Luotu=one_date,Grade,PD,N,Bad -> period - grade pd obligors defaults
Grade,PD,N,Bad,Weight=ratio,Total=other_n -> grade pd obligors defaults - -
Grade,PD,Good=survivors,Bad,Weight=small -> grade pd survivors? defaults -
Grade,Rating notch=notch,N,Bad -> grade - obligors defaults
Grade,Prognose je Klasse=PD,N,Bad -> grade pd? obligors defaults
Taso=number,PD,N,Bad -> grade? pd obligors defaults
Rating count=N,Luokka=Grade,PD,Bad -> obligors? grade? pd defaults
Luku=year,Luokka=Grade,PD,N,Bad,Vuosi=year -> period? grade? pd obligors defaults -
Alue=one,Luokka=Grade,PD,N,Bad -> - grade? pd obligors defaults
Alue=constant,Grade,N,Bad -> - grade obligors defaults
Grade,PD,Default=zero -> grade pd defaults
Grade,PD,Default=unrelated -> grade pd defaults
# master scale: Grade,PD,Järjestys=Bad,Raja=N -> grade pd - -
# master scale test: Grade,PD,N,Tappiot=Bad -> grade pd obligors defaults?
Grade,PD=low_pd,N,Tappiot=Bad -> grade pd obligors defaults?
Grade,PD,N,Muutokset=tenth,Default rate=rate -> grade pd obligors - rate
Grade,PD,Good=survivors,Bad,Raja=loans -> grade pd survivors? defaults -
Grade,PD,Good=survivors,Bad=zero,Raja=loans -> grade pd survivors? defaults -
Grade,PD,Kpl=N,Good=survivors -> grade pd obligors? survivors?
Grade,Kpl=N -> grade obligors?
# with PDs elsewhere: Grade,N,v=rate -> grade obligors rate?
Grade,N,Bad,Default share of all=other_pd -> grade obligors defaults -
Grade,N,Bad,Expected loss amount=expected -> grade obligors defaults -
Grade,N,Bad,Expected rate=percent -> grade obligors defaults pd?
Grade,N,Bad,Predicted PD=percent -> grade obligors defaults pd
Grade,N,Bad,Sum of PD=expected -> grade obligors defaults expected?
Grade,PD,N,New defaults=Bad,Bads cured=few -> grade pd obligors defaults -
Grade,PD,N,Bads now=Bad,Bads last=few -> grade pd obligors defaults? -
Grade,PD,N,Bads current=Bad,Bads cured=few -> grade pd obligors defaults? -
Grade,PD,N,Bads seen=Bad,Bads closing=more -> grade pd obligors defaults? -
Grade,PD,N,Bad=zero,Observed overrides=few -> grade pd obligors defaults -
Grade,PD,Customer accounts=N,Defaulted accounts=Bad -> grade pd obligors? defaults
Grade,PD,Customer loans=loans,Names=N,Bad -> grade pd - obligors? defaults
Grade,PD,Loans=N,Defaulted loans=few,Bad loans all=Bad -> grade pd obligors defaults? -
Grade,PD,PD from=other_pd,N,Bad -> grade pd - obligors defaults
Grade,Estimate=other_pd,PD applied=PD,N,Bad -> grade - pd? obligors defaults
Grade,PD,Obligors=N,Bad,Group customers=other_n -> grade pd obligors defaults -
Grade,PD,v=tenth,w=N,Bad -> grade pd - obligors? defaults
Grade,v=N,w=survivors,x=Bad,y=survival_rate -> grade obligors? - defaults? -
Grade,PD,N,Defaults=Bad,Defaulted new obligors=few -> grade pd obligors defaults new_defaults?
Grade,PD,N,Defaults=Bad,Bad loans seen=more -> grade pd obligors defaults -
Grade,PD applied end=other_pd,PD applied=PD,N,Bad -> grade - pd? obligors defaults
Grade,N,Bad=few,Expected number of defaults=expected -> grade obligors defaults expected?
Kunde=name,Grade,PD,Default=unrelated -> id grade pd flag
Rating count=N,PD,Bad -> obligors? pd defaults
PD bin=ID,Mean PD=PD,N,Bad -> grade? pd obligors defaults
Grade=own_date,N,Bad -> grade obligors defaults
Grade,PD,N=rising_n,Bad -> grade pd obligors defaults
Grade,PD,N=one,Bad=zero -> grade pd obligors defaults
Grade,PD by rating=percent,N,Bad -> grade pd? obligors defaults
Grade,PD,Ausfall=last_only -> grade pd in_default?
PD,N,Tappiot=unrelated -> pd obligors defaults?
Grade,v=PD,Raja=thousand -> grade pd? -
Grade,PD,PD max=triple_pd,Raja=thousand -> grade pd - -
Grade,N=thousand,v=PD -> grade obligors pd?
Grade,N,Bad=fewer,Osuus=share -> grade obligors defaults -
Grade,v=round_pd,N=thousand,Bad=round_count -> grade pd? obligors defaults
# with PDs elsewhere: Grade,N,Bad=fewer,v=ratio -> grade obligors defaults -
Grade,N,Bad,Predicted default=PD -> grade obligors defaults pd?
Grade,N,Bad=more,Expected number of defaults=expected -> grade obligors defaults expected?
Grade,PD=per_thousand,PD applied=PD,N=thousand,Bad -> grade - pd? obligors defaults
Grade,PD,N,Defaults=Bad,Defaults end=few -> grade pd obligors defaults? -
Grade,PD,N,Defaults=more,Defaults during year=Bad -> grade pd obligors - defaults?
Grade,PD,N start=N,Bads start=few,N end=other_n,Bads 12m=Bad -> grade pd obligors? - - defaults
Grade,PD,N prior=other_n,Bads prior=few,N=N,Bads=Bad -> grade pd - - obligors defaults
Kausi=one_date,Taso=Grade,PD,N,Bad,Neljännes=quarter -> period? grade? pd obligors defaults -
Grade,PD,N,v=survivors,Retention rate=survival_rate,ODR=rate -> grade pd obligors - - rate?
Grade,PD,Clients held=N,Clients known=loans,Bad=more -> grade pd obligors? - defaults
Grade,v=PD,w=uneven_rate,N=thousand -> grade pd? rate? obligors
Grade,PD,N,Defaults=Bad,Default rate=triple_rate -> grade pd obligors defaults? -
Grade,PD,N plan=other_n,Bads plan=few,N seen=N,Bads seen=Bad -> grade pd - - obligors? defaults?
Grade,PD,N=thousand,Defaults=Bad,Default events=few -> grade pd obligors defaults -
Grade,PD,Names after 12m=shrunk,Names held=N,Bad -> grade pd - obligors? defaults
Grade,PD,Customer accounts=N,Bad accounts=Bad,Names=shrunk -> grade pd obligors? defaults? -
"""
TWO_ROWS_FOR_A_GRADE = """
Aika=half_date,Grade,PD,N,Bad -> period? grade pd obligors defaults
Portfolio=half,Grade,PD,N,Bad,Tuote=product -> portfolio grade pd obligors defaults -
Alue=half_code,Grade,PD,N,Bad -> portfolio? grade pd obligors defaults
Raja=half_total,Alue=half,Grade,PD,N,Bad -> - portfolio? grade pd obligors defaults
Portfolio total=half_size,Alue=half,Grade,PD,N,Bad -> - portfolio? grade pd obligors defaults
Alue=half,Luokka=number,PD,N,Bad -> portfolio? grade? pd obligors defaults
Period=half_date,Grade,PD=own_pd,PD long=PD,N,Bad -> period grade pd - obligors defaults
Alue=half,Grade,PD -> portfolio? grade pd
PD,N,Bad,Koodi=half_code -> pd obligors defaults -
Kerroin=half_lgd,Alue=half,Grade,PD,N,Bad -> - portfolio? grade pd obligors defaults
ID,Alue=half,Taso=Grade,PD,N,Defaults=Bad -> id portfolio? grade? pd obligors defaults
Alue=half,Grade,PD,Kpl=N,Default=Bad -> portfolio? grade pd obligors? defaults
"""
FOUR_ROWS_FOR_A_GRADE = """
Alue=pair_of_blocks,Tyyppi=block,Grade,PD,N,Bad -> portfolio? segment? grade pd obligors defaults
"""
MANY_GRADES = """
Bin=Grade,PD,N,Tappiot=Bad -> grade? pd obligors defaults?
Rating group=coarse,Rating notch=Grade,PD,N,Bad -> - grade? pd obligors defaults
"""
BY_OBLIGOR = """
ID=id_twice,Aika=two_dates,Grade,PD,Default=Bad -> id period? grade pd flag
ID=id_twice,Grade,PD,Default=Bad,Product=region -> id grade pd flag -
Grade,PD,Default=Bad,Product=region -> grade pd flag -
ID,Luokka=Grade,PD,Default=Bad,Avattu=own_date -> id grade? pd flag -
ID,Luokka=Grade,PD,Default=Bad,Region=region -> id grade? pd flag -
Alue=constant,ID,Luokka=Grade,PD,Default=Bad -> - id grade? pd flag
Kunde=ID,Grade,PD,Default=Bad -> id grade pd flag
Grade,PD,Default=code -> grade pd flag
ID,Grade,PD,D=Bad,Status=region -> id grade pd flag -
ID,Grade,PD,Bad within the window=safe -> id grade pd flag?
ID,Grade,PD,Watch flag=wider -> id grade pd -
ID,Grade,PD,Watch status=state_in_words -> id grade pd flag?
ID,Grade,PD,Tila=Bad,Bad cheques=children -> id grade pd flag? -
ID,Grade,PD,Stage=stage,Haltijat=holders -> id grade pd flag? -
ID,Grade,PD,Status=ended_in_words -> id grade pd end_grade?
ID,Grade,Tila=Bad -> id grade flag?
ID,Grade,Tila=Bad,Aktiv=one -> id grade flag? -
ID,Grade,Alue=region -> id grade -
ID,Grade,PD,Alue=region -> id grade pd -
ID,Grade,PD=triple_pd,Tila=part -> id grade pd flag?
ID,Grade,PD,PD copy=ended_pd,Tila=state -> id grade pd - flag?
Grade,PD,Default=Bad,Prior defaults=children -> grade pd flag -
Grade,PD,Tila=Bad,Lapset=children -> grade pd flag? -
Grade,PD,Default=Bad,Loppu grade next=ended -> grade pd flag -
ID,Rating date=own_date,Luokka=Grade,Default=Bad -> id - grade? flag
ID,Rating score=score,Luokka=Grade,Default=Bad -> id - grade? flag
ID,Rating PD=PD,Luokka=Grade,Default=Bad -> id pd grade? flag
ID,Nimi=name,PD,Default=Bad -> id - pd flag
ID,Nimi=name,Default=Bad -> id - flag
ID,Alue=region,PD,Default=Bad -> id - pd flag
ID,Vuosi=amount,PD,Default=Bad -> id - pd flag
ID,Taso=number,PD,Default=Bad -> id grade? pd flag
ID,Grade,PD,Loppu=ended -> id grade pd end_grade?
ID,Rating=Grade,PD,Rating end=ended -> id grade pd end_grade
ID,Luokka=Grade,PD,Default=Bad,Muu=moved -> id grade? pd flag -
ID,Luokka=Grade,PD=regional_pd,Default=Bad,Tyyppi=unrelated -> id grade? pd flag -
ID,PD=regional_pd,Default=Bad,Alue=region -> id pd flag -
ID,Grade,PD,Default=Bad,Obligors=small -> id grade pd flag weight?
Grade,PD,Default=Bad,Loans=small -> grade pd flag -
Grade,PD,Default=Bad,Total=amount -> grade pd flag -
Grade,PD,Default=Bad,Lapset=children -> grade pd flag -
ID,Grade,PD,Default=Bad,Sample weight=by_stratum -> id grade pd flag weight?
ID,Grade,PD,Default=Bad,Sample weight=rising -> id grade pd flag weight?
ID,Grade,PD,Default=Bad,Limit=rising -> id grade pd flag -
ID,Grade,PD,Default=Bad,Weight=wide_strata -> id grade pd flag weight?
ID,Grade,PD,Default=Bad,Weight=heavy_defaults -> id grade pd flag weight?
ID,Grade,PD,Default=zero,Weight=two_strata -> id grade pd flag weight?
ID,Grade,PD,Default=one,Weight=two_strata -> id grade pd flag weight?
ID,Grade,PD,Default=Bad,Weight=basel -> id grade pd flag -?
ID,Grade,PD,Default=Bad,Weight=two_strata -> id grade pd flag weight?
ID,Grade,PD,Default=Bad,Weight=odd_stratum -> id grade pd flag weight?
ID,Grade,PD,Default=Bad,Weight=rising_sampled -> id grade pd flag weight?
ID,Grade,PD,Default=Bad,Obligors=by_stratum -> id grade pd flag weight?
ID,Grade,Default=Bad,Weight=odd_stratum -> id grade flag weight?
ID,Grade,PD,Default=part,Stage=stage -> id grade pd - flag?
ID,Grade,PD,Default=most,Stage=stage -> id grade pd flag? -
ID,Grade,PD,Default=most,Date of default=default_date -> id grade pd flag? -
ID,Taso=Grade,PD,Default=most,Insolvency=Bad -> id grade? pd flag? -
ID,Grade,PD,Default=Bad,Tila=wider -> id grade pd flag? -
ID,Grade,PD,Status=Bad,Watchlist=bit_wider -> id grade pd flag? -
ID,Grade,PD,Current default=unrelated,Bad seen=Bad -> id grade pd - flag?
ID,Grade,PD,Default=unrelated,Default next=Bad -> id grade pd - flag?
ID,Grade,PD,Default=part,Rating end=ended_in_words -> id grade pd flag? end_grade
ID,Grade,PD,Default=part,Agency=a_to_d -> id grade pd flag -
ID,Rating=Grade,PD,Default=part,Rating prev=ended -> id grade pd flag -
ID,Rating=Grade,Rating prev=moved,PD,Default=Bad -> id grade - pd flag
ID,Grade,PD,PD stressed start=other_pd,Default=Bad -> id grade pd - flag
ID,Rating=ended_in_words,Luokka rating=Grade -> id end_grade? grade?
ID,Grade,PD pit=own_pd,PD ttc=PD,Default=Bad -> id grade - pd? flag
ID,Rating=Grade,Agency rating=agency,Default=Bad -> id grade - flag
ID,Rating=Grade,Rating override=unrelated,Default=Bad -> id grade - flag
ID,Grade,PD,Flag 1=safe -> id grade pd flag?
ID,Grade,PD,Status text=name -> id grade pd -
ID,Grade,Stage start=first_stage,Stage end=stage_in_words -> id grade - flag?
ID,Grade=number,PD,Watch flag=wider -> id grade pd -
ID,Raja=limit,PD,Default=Bad -> id - pd flag
ID,v=PD,Default=Bad -> id pd? flag
ID,Taso=number,PD,Loppu=ended_number -> id grade? pd end_grade?
ID,Rating 2024=Grade,Rating 2025=ended,Prior defaults=children -> id grade? end_grade? -
ID,Grade,PD,Default=later,Kerroin=sampled -> id grade pd flag weight?
ID,Taso=Grade,PD=regional_pd,Default=Bad,Muistutus=parity -> id grade? pd flag -
ID,Rating=many_in_default,Rating score=score,Default=part,NPL=today -> id grade - flag -
ID,Grade,PD,Default=Bad,Default next=most -> id grade pd flag? -
ID,Rating=half_ended,Rating prev=number,Default=Bad -> id - grade? flag
ID,Rating prev=Grade,Rating=ended,PD=other_pd,PD prev=PD -> id grade? end_grade? - pd?
ID,Rating=some_in_default,Rating prev=moved,Target=Bad -> id grade? - flag
ID,Rating=Grade,Rating B=ended_as_x -> id grade end_grade?
ID,Rating=stock,PD,Default=part,Rating end=stock_moved -> id grade pd flag end_grade
ID,Grade,PD,Default=single,SME=unrelated -> id grade pd flag -
ID,Grade,PD,Default=zero,SME=safe -> id grade pd flag -
ID,Grade,PD,Default=part,Seurantalista=risky -> id grade pd flag -
Date=one_date,ID,Grade,PD,Status date=some_dates -> period id grade pd -
ID,Grade,PD,NPL=Bad,NPL next=shifted -> id grade pd - flag?
ID,Rating=half_ended,Rating prev=some_in_default,Default=Bad -> id grade? - flag
ID,Grade,PD,Default 12m=most,Stage=stage -> id grade pd flag? -
ID,Aktiv=one,PD -> id - pd
ID,Alue=constant,Default=Bad -> id - flag
ID,Grade,PD,Status=part,Watchlist=Bad,v=risky -> id grade pd flag? - -
ID,Grade,PD,v=risky,w=state -> id grade pd - flag?
ID,Grade,PD,Default=zero,Collateral flag=unrelated -> id grade pd flag -
ID,Taso=Grade,Default=most,Insolvency=Bad -> id grade? flag? -
ID,Grade,PD,Default=exit_code -> id grade pd flag
ID,Taso=Grade,PD,Default=Bad,Avattu=opened -> id grade? pd flag -
ID,Rating=Grade,PD,Rating 12m=ended,PD 12m=other_pd -> id grade pd? end_grade -
Grade,PD,Default=one_faulty -> grade pd flag
Grade,PD,Tila=Bad,Technical default=safe -> grade pd flag? -
ID,Rating=Grade,PD,Default=part,Rating prev=ended,Past default=safe -> id grade pd flag - -
"""


def _file(line, rows):
    title, _, headings = line.rpartition(": ")
    columns = [column.rpartition("=") for column in headings.split(",")]
    lines = [title] if title else []
    lines.append(",".join(heading or content for heading, _, content in columns))
    for i, row in enumerate(rows, 1):
        lines.append(",".join(str(CONTENTS[name](Row(i, *row))) for _, _, name in columns))
    return "\n".join(lines)


def _cases(table, rows, around="{}"):
    lines = (around.format(line).partition(" -> ") for line in table.strip().splitlines())
    return {line: (_file(line, rows), roles) for line, _, roles in lines}


OBLIGORS = [(grade, pd, 1, int(k < d)) for grade, pd, n, d in FEW for k in range(n)]
BINS = [(f"B{k}", round(0.001 * 1.04**k, 5), 500 - k % 7, k * k // 300) for k in range(120)]
CASES = {
    **_cases(
        HARMLESS_BESIDE_GRADES, GRADES, "Grade,PD,N,Defaults=Bad,{} -> grade pd obligors defaults -"
    ),
    **_cases(
        HARMLESS_BESIDE_OBLIGORS, OBLIGORS, "ID,Grade,PD,Default=Bad,{} -> id grade pd flag -"
    ),
    **_cases(BY_GRADE, GRADES),
    **_cases(TWO_ROWS_FOR_A_GRADE, TWICE),
    **_cases(FOUR_ROWS_FOR_A_GRADE, 2 * TWICE),
    **_cases(MANY_GRADES, BINS),
    **_cases(BY_OBLIGOR, OBLIGORS),
    "a PD under a heading for cumulative figures": (
        ",Counts,,Cumulative,\nGrade,N,Defaults,PD,Horizon\nA,900,9,0.03,5\nB,400,21,0.2,5\n",
        "grade obligors defaults pd? -",
    ),
    "a long text above the defaults": (
        ",,,Expected to be revised\nGrade,PD,N,Defaults\nA,0.013,900,9\nB,0.047,400,21\n",
        "grade pd obligors defaults",
    ),
    "two tiny grades": ("Grade,PD,N,Bad\nA,0.013,1,0\nB,0.047,2,0\n", "grade pd obligors defaults"),
    "a matrix beside another count": (
        "Raja,From,A,B,D\n500,A,80,15,1\n300,B,10,70,6\n",
        "- grade? moves? moves? moves?",
    ),
    "counts under years alone": (
        "Grade,PD,2024,2025\nA,0.013,907,951\nB,0.047,403,387\n",
        "grade pd obligors? obligors?",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_column_gets_the_role_of_what_it_holds(name):
    text, roles = CASES[name]
    assert proposed(text) == roles
