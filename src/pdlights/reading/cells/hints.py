"""Finds what the words in a heading or a cell suggest. A hint leads to a proposal, never further.

Words are in lower case and without accents. * stands for any letters, and _ for a space or none.
A word after = counts only if it is the whole text.
"""

import re
from collections.abc import Collection
from functools import lru_cache

from pdlights.reading.cells.headings import header_unit, horizon_months
from pdlights.reading.cells.texts import words

WORDS = {
    "default": "*default* dflt* dft def defs bad bads event events fail* *ausf*ll* ausgef* mal "
    "schlecht* defaut* defaill* mauvais* douteu* incumpl* impag* mora moros* fallid* malo malos "
    "maus inadimpl* incumpr* insolv* inadempi* sofferenz* deteriorat* cattiv* wanbetal* *verzuim* "
    "slecht* niewyplac* niewykon* zle zli zlych fallissem* fallerade mislig* selhan* konkurs* "
    "bankrupt* maksukyv* temerrut* kotu npl npe non_performing charge*_off written_off write_off* "
    "delinq* notleid* дефолт* плох* *违约* *デフォルト* *부도* =nb distressed *uitval* *faillis* "
    "*betalingsachterstand* darlig* dalig* huono* rossz* nemteljes* spatn* rai buruk macet gagal* "
    "quiebra* fallim* pleite* defekt* stage_3 *坏* *不良*",
    "good": "good* surviv* non_def* no_def* not_def* non_event* performing alive healthy paid "
    "repaid gut gute guten lebend* uberleb* gesund* nicht_ausgef* nicht_ausf* ohne_ausfall* "
    "kein*_ausfall* sain sains saines bon bons non_defaill* sans_defaut* bueno* sanos no_incumpl* "
    "no_moros* sin_incumpl* sin_impag* cumplid* vigente* al_dia buon* bonis sani sopravviss* "
    "adimpl* goed* gezond* dobr* iyi хорош* *正常* =ng nondef* non_bad* not_bad* cured solvent* "
    "solvab* solvenz* intakt* ungestort* bedient* bonne* sano sana sanas normal* regulares "
    "performant* pagad* pagos niet_wanbetal* niet_in_default geen_default* zonder_default* "
    "non_in_default non_insolv* non_deteriorat* nao_inadimpl* sem_incumpr* bez_default* sprawn* "
    "frisk* gode goda bra hyva* terve* jo buni baik lancar *好* 정상*",
    "left": "closed exit* left withdr* matured terminat* prepaid sold unrated not_rated abgang* "
    "abgeg* beendet geschlossen getilgt ausgeschied* sorti* clos clotur* rembours* cerrad* "
    "cancelad* baja salida* chius* estint* uscit* gesloten beeindigd afgelost vertrokken "
    "encerrad* liquidad* zamkn* splac* закрыт* =nr =wr gone lost attrit* churn* redeemed run_off "
    "other_model no_rating abgelost gekundigt ausgelaufen weggefallen ohne_rating soldes solde "
    "resili* parti partis vencid* amortizad* uscita cessat* uitstroom avslut* udgaet",
    "count": "n no nr nb nbr num number* *count counts cnt total* tot size freq* obs observations "
    "*anzahl* anz *zahl gesamt* *bestand* nombre* effectif* numer* cantidad* conteggio quantidade "
    "qtd* *aantal* totaal liczba ilosc razem antal* pocet lukumaara adet sayi* количество число "
    "всего *数*",
    "facility": "facilit* account* acct* loan* contract* deals *konten *konto *vertrag* kredite "
    "*geschafte fazilit* contrat* dossiers prets comptes credits operac* operaz* prestamo* cuentas "
    "creditos rapporti linee lening* rekening* umow* кредитов договор* *账户* *贷款* *笔数*",
    "obligor": "*obligor* borrower* cust customer* client* debtor* counterpart* issuer* "
    "firms companies names population *kunde* *schuldner* *kreditnehmer* debit* "
    "emprunteur* contrepart* tiers deudor* acreditad* prestatari* controparti posizioni "
    "devedor* mutuari* klant* klient* dluzni* kredytobior* musteri* asiak* заемщик* клиент* "
    "*客户* kund* galdenar*",
    "rate": "rate rates dr odr adr edf ratio *quote taux tasa tasso taxa percentage wskaznik "
    "stopa odsetek oran* доля уровень *率* *fallrate defaultrate badrate",
    "observed": "obs observ* actual* reali* empiri* =dr odr beobacht* tatsach* ist constat* reel* "
    "real osserv* effettiv* waargenomen werkelijk* gerealiseerd* obserw* rzeczyw* faktisk* факт* "
    "*实际*",
    "forecast": "pred* forecast* fcst estim* expect* exp model* assigned calibr* *prognos* "
    "*schatz* erwart* prev*is* prevu* attendu* esperad* stim* attes* verwacht* geschat* voorspel* "
    "prognoz* oczekiw* прогноз* *预测*",
    "pd": "pd pds prob proba* phat p_hat *wahrscheinlich* *kans* prawdopod* *sannolik* *sandsyn* "
    "pravdepod* olasil* вероятност* *概率*",
    "mean": "mean avg average arithm* mid* central simple mittl* mittel* durchschn* moyen* medi* "
    "promedio gemiddeld* sredni* genomsnitt* gennemsnit* prumer*",
    "weighted": "weighted wtd *gewicht* ponder* gewogen wazon* *weighted *viktat* *vaegtet* "
    "*vektet* vazen* painotet* взвеш*",
    "weight": "weight weights wt wgt wght *gewicht gewichte *gewichtung* hochrechn* poids "
    "ponderation peso pesos ponderador ponderacion weging* waga vikt paino вес *权重* "
    "multipl* expansion sampw* sample_wt elevacion redressement "
    "=freq =frequency =haufigkeit *weight sampl*_factor stichprobenfaktor",
    "stage": "stage* staging stg koszyk* ifrs* *stadi* etapa* etape* fase estagio стади* *阶段*",
    "bound": "min max minim* maxim* lower upper low high lo hi limit* *bound* threshold* ci "
    "*grenze* borne* inferi* superi* inf sup",
    "historic": "histor* long_run long_term lra langfrist* storic*",
    "cumulative": "cum cumul* kum* acumul* lifetime накопл* *累计*",
    "sum": "sum summe somme suma somma",
    "statistic": "p_val* pval* p_wert p_z binom* jeffrey* ks auc gini woe iv lift psi brier std* "
    "diff* gap delta error* alpha crit* light* ampel* semaforo result lgd ccf rw rwa* ecl loss* "
    "odds logit interest zins* rho correl* share risk_weight* risikogewicht* anteil* "
    "=el =se =sd =z =test chi chi2 chisq* dist distrib* "
    "util* coverage cure_rate ltv dti dsr debt_to* int_rate apr coupon margin*",
    "amount": "exposure* ead amount* amt balance* outstanding money eur usd gbp chf mio mln 000s "
    "thousands *volum* *betrag* saldo* obligo *forderungswert* encours montant* exposi* importe* "
    "monto esposizion* importo bedrag* ekspozyc* kwota income age term "
    "kg kgs kilo* gram grams gramm lb lbs ton tons tonne* *body* netto* brutto*",
    "grade": "*grade* *rating* rtg =crr *class* *klass* *klasa* *stufe* band* bucket* bin bins "
    "*quantil* quintil* pool* range* tier rank notch* group* grupp* grupo* cat categor* kategor* "
    "*note nota notation cot*tion cote tranche* echelon niveau nivel calific* clase* grado grau "
    "tramo* rango fascia* escalao faixa* bonit* *bereich* *spanne* fourchette interval* przedzia* "
    "trida luokka derece рейтинг* класс* разряд* *等级* *评级* *格付* betyg* ocena* "
    "valutazione decil* model_crr final_crr",
    "portfolio": "*portf* portef* portaf* carter* carteira* *segment* model modell modele modelo "
    "modello model_id model_name product* produ*t* sparte* book business* sample dataset "
    "exposure_class* asset_class* forderungsklasse* risikopositionsklasse* categorie_d_expo* "
    "categoria_de_expo* classe_d*_e*posi* портфел* сегмент* geschafts* kundengruppe* "
    "exponeringsklass* blootstellingscategorie* klasa_ekspozycji metier salkku",
    "period": "period* *date dt *datum* data fecha* *stichtag* quarter* *quartal* kwarta* "
    "kvartal* trimest* year yr *jahr annee ano anno jaar rok month* *monat* mois mes mese maand "
    "miesiac cohort* kohort* vintage snapshot okres as_of дата период год *日期* "
    "*观察期* *报告期* *期间* *季度* *年月* *時点* *기준* *기간*",
    "month": "month* *monat* mois mes mese maand miesiac manad месяц",
    "year": "year yr *jahr annee ano anno jaar rok ar год",
    "start": "start* begin* opening initial* previous* prev prior last_year from before t_0 bop "
    "boy old *anfang* *beginn* vorjahr* vorig* vorher* von alt debut* initiale precedent* depart "
    "inici* anterior* origen desde inizi* vorige van poczat* poprzed* foregaende начал* *期初* "
    "anfang* vorper* ouverture apertura bov bom entry original_rating original_grade ausgang* "
    "eroffn* voorgaand* begyn* borjan ingaende fjor* alku* alussa edellis* zacat* predchoz* "
    "minul* comienzo principio comeco *上年*",
    "end": "end ending closing final* current* after next later to t_1 12 eop eoy nach aktuell* "
    "neu folgejahr* fin suivant* arrivee apres cierre destino hasta fine corrente eind* naar "
    "koniec konc* slut* конец конц* *期末* *ende ende* ultimo schluss* cloture chiusura utgaende "
    "utgang* loppu* lopussa konci seguente siguiente seguinte volgend* nastepn* "
    "fwd forward successiv* proxim* prochain*",
    "from": "from von desde van",
    "previous": "previous* prev prior last past old lag* vorjahr* vorig* vorher* letzte* alt "
    "precedent* dernier* anterior* ultimos poprzed* foregaende edellis* *上年*",
    "current": "current* today now aktuell* heute actuel* attual* corrente huidig* hoy",
    "final": "final* overrid* approved endgultig* genehmigt* definiti* retenu* valide* "
    "fnl endnote ostateczn*",
    "window": "during_year during_the_year during_period during_the_period within_year "
    "*beobachtungszeitraum* unterjahr* im_jahr dans_l_annee cours_de_l_annee durante_el_ano "
    "durante_el_periodo corso_dell_anno gedurende_het_jaar ciagu_roku",
    "sampling": "sampl* stichprob* hochrechn* sondage echantillon* muestr* amostr* campion* "
    "steekproef* inverse expansion elevacion redressement freq* haufigkeit probability_weight",
    "risk": "risk* risiko* risque* riesgo* risco* rischio risico* ryzyk* риск*",
    "level": "stufe bucket",
    "warning": "*watchlist* watch early_warning fruhwarn* forbear* forborne sicr first_delinq* "
    "dpd_30 dpd_60 30_dpd 60_dpd 30_d 60_d 30_days 60_days 30_tage 30_jours 30_dias",
    "technical": "tech technic* techniq* technisch* tecnic* teknis* техническ*",
    "new": "new neu* nouve* nuev* nuov* novo* nova* nieuw* nya нов* nowy* nowe nowi nye uusi "
    "uudet uusia novi novy* zugang* zugange*",
    "of_which": "of_which thereof davon darunter dont de_l*s_cuales de_l*s_que di_cui d*s_quais "
    "waarvan w_tym varav из_них hvorav heraf hvoraf joista z_toho including incl",
    "id": "id ids key ref code nummer identif* *nr *nummer kod codice codigo",
    "outcome": "status flag* flg outcome target label y_true state indicat* *kennzeichen* merkmal "
    "statut etat estado stato esito =y",
    "version": "draft final old copy backup test v sheet tabelle feuil hoja foglio blad entwurf "
    "alt kopie brouillon copie borrador copia",
    "scale": "*scale* *skala* echelle* escala* scala *schaal* шкала",
    "score": "score* points punkt* punt* rang order",
}
# "Before overrides" is neither the start nor final, and "incl. technical" is not technical.
_DENIED = re.compile(
    r"\b(before|pre|vor|avant|non|no|not|nicht|(ex|in)[ck]l\w*|without|net of|ohne|sans|hors|sin)"
    r" ?(overrid|techn|tecnic|calibr|kalibr|mo ?c\b)\w*"
)

_EARLIER = re.compile(
    r"(?i)(?<![a-z])([nty] ?[-−] ?12?|(vor|il y a|hace) (12|1|einem|un)|(months?|years?)[ _]ago)\b"
)
_FILLERS = re.compile(
    "the|for|one|within|during|binnen|auf|ein|der|de[ls]l?|sur|dans|cours|durante|corso|het"
    "|gedurende|ciagu|values|werte"
)


def _pattern(listing: str) -> re.Pattern[str]:
    stems = (word.replace("*", r"\w*").replace("_", " ?") for word in listing.split())
    either = "|".join(f"^{stem[1:]}$" if stem[0] == "=" else stem for stem in stems)
    return re.compile(rf"\b({either})\b")


@lru_cache(maxsize=1)
def _patterns() -> dict[str, re.Pattern[str]]:
    return {hint: _pattern(listing) for hint, listing in WORDS.items()}


@lru_cache(maxsize=4096)
def hints(text: str) -> frozenset[str]:
    """The keys of WORDS that the text has a word for."""
    earlier = _EARLIER.sub(" previous ", text[:300])
    earlier = re.sub(r"(?<![A-Za-z])[NTYnty] ?\+ ?1\b", " next ", earlier)
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=PD)(?=[A-Za-z]{2})", " ", earlier)
    spaced = " ".join(words(re.sub("[€$£]", " money ", apart.replace("#", " n "))))
    spaced = _DENIED.sub("", spaced)
    found = {hint for hint, pattern in _patterns().items() if pattern.search(spaced)}
    if {"good", "default"} <= found:  # "non-defaulted" is good, "non-performing" is not
        rest = _patterns()["good"].sub("", spaced)
        found.remove(
            "good" if _patterns()["default"].search(rest) or "non perf" in spaced else "default"
        )
    if re.search("default|ausf.ll|defaut|incumpl", spaced):  # "default incl. forbearance"
        found.discard("warning")
    if "start" in found:  # "at the end of the previous year", "performing at the start"
        found -= {"end", "good"}
    if found & {"weighted", "portfolio"}:  # "exposure-weighted", "exposure class"
        found.discard("amount")
    if found & {"count", "obligor"}:  # "number-weighted" is the plain mean
        found.discard("weighted")
    if "observed" in found and "pd" in found:  # an "observed PD" is a default rate
        found = found - {"pd"} | {"rate"}
    is_another_weight = found & {"pd", "mean", "risk", "rate"} and "sampling" not in found
    if is_another_weight or "statistic" in found:  # "PD gewichtet", "risk weight"
        found.discard("weight")
    if header_unit(text):
        found.add("unit")
    return frozenset(found)


def has_only(text: str, names: Collection[str], shortest: int = 4) -> bool:
    """True where each word of `shortest` letters or more is for these hints, or for a time."""
    long = (word for word in words(text) if len(word) >= shortest and word.isalpha())
    own = (word for word in long if not _FILLERS.fullmatch(word))
    return all(hints(word) & {*names} or horizon_months(f"1 {word}") for word in own)
