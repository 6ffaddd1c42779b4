"""Read discrimination trials or JNDs, and fit Weber's law by every method that they allow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import partial

import numpy as np
import pandas as pd

from corrlab.models import changes, checks, laws, stretches
from corrlab.models.result import (
    ESTIMATE,
    PARAMS,
    UNKNOWN,
    Finding,
    Findings,
    Fit,
    count_people,
    frame,
)
from corrlab.models.weber import adaptive, likelihood, staircase
from corrlab.models.weber.likelihood import ANSWERS, FEWEST_NEARBY, Flaw, Posterior
from corrlab.stimuli.samples import Floats

METHODS = ("staircase", "likelihood")
EQUIVALENT = "staircase equivalent"
AS_STAIRCASES = ["k_staircase", "b_staircase"]
DIRECTIONS = pd.Series(["below", "above"]).array
RS = np.arange(51) / 50
# Results are reported at a weak, a middle and a strong correlation.
WEAK, MIDDLE, STRONG = 0.3, 0.6, 0.9
# The columns of each table, after `condition`.
TABLES = {
    "params": PARAMS[1:],
    "curves": ["method", "r", *ESTIMATE],
    "jnds": ["base_r", "direction", "adjusted_r", "jnd", "people", "low", "high"],
    "points": ["r", "jnd", "low", "high", "trials"],
    "linearity": ["direction", "points", "r2", "rmse"],
    "directions": ["parameter", "n", "above", "below", "t", "df", "p"],
}
# Every pair that the adaptive test can show, as a complex number so that pairs can be looked up.
OFFERED = np.hstack([(rule.pairs @ [1, 1j]).ravel() for rule in adaptive.RULES.values()])
# The columns that a table of trials needs, and those of a table of JNDs.
TRIALS = {
    "condition": checks.text,
    "base_r": checks.correlation,
    "test_r": checks.correlation,
    "correct": checks.truth,
}
JNDS = {
    "condition": checks.text,
    "base_r": checks.correlation,
    "direction": checks.one_of("above", "below"),
    "jnd": checks.number(1e-6, 2, "a JND"),
}


class Found(Enum):
    """The kinds of finding. Each is about one condition, which has a LINE or one of `REFUSALS`."""

    # `rs` has a weak, a middle and a strong r among those tested, and `widest` is the largest
    # difference shown. `observers` counts the people in the fit. `runs` has a lone person's
    # latest JND for each base and direction, and is None for a group.
    LINE = auto()
    ONE_BASE = auto()  # The procedure had one base, so the "line" is only the JND there.
    OTHER_TASK = auto()  # The procedure was changed in more than its length.
    FEW_NEARBY = auto()  # Few pairs lay near the middle r.
    POOLED = auto()  # Most people have no fit of their own, so their answers were fitted together.
    LEFT_OUT = auto()  # `people` have no likelihood fit, and `flaws` has the reason for each.
    OTHER_RUNS = auto()  # `count` runs were left out of a staircase fit for not being staircases.
    # Why there is no line by either method: `right` of `total` answers were right. The first five
    # have a `Flaw` as their value.
    TOO_FEW = "few"
    ONE_R = "one r"
    PERFECT = "perfect"
    BACKWARDS = "backwards"
    GUESSING = "guessing"
    TOO_SHORT = "too short"  # A single staircase cannot tell an honest person from a guesser.
    # Why there is no line by the staircase method. `runs` counts the different finished runs.
    ADAPTIVE = "adaptive"
    NOT_STAIRCASES = "not staircases"
    FEW_RUNS = "few runs"


REFUSALS = tuple(kind for kind in Found if isinstance(kind.value, str))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DiscriminationFit(Fit):
    """`params` comes from `method`, and `curves` has the JND against r by every method allowed.

    Staircases give `jnds`, averaged for each base and direction; `linearity`, the R² and RMSE of
    their line; and `directions`, the test of above against below.

    Adaptive trials give `points`, the JND at low, middle and high r, and the "staircase
    equivalent": what the papers' procedure would have measured. That is in `curves`, and in
    `params` and `observers` as `k_staircase` and `b_staircase`.

    `bases` has the base correlations of each condition where a researcher chose them. Its curves
    keep within them, and `observers` gains each person's `jnd` at the one nearest 0.6. A single
    base gives that `jnd` in `params` too, and no k or b.
    """

    method: str
    jnds: pd.DataFrame
    curves: pd.DataFrame
    points: pd.DataFrame
    linearity: pd.DataFrame
    directions: pd.DataFrame
    bases: dict[str, list[float]] = field(default_factory=dict)


def fit_weber(data: pd.DataFrame, method: str | None = None) -> DiscriminationFit:
    """Fit JND = k(1/b − r) for each condition. `cl.fit_discrimination` explains the arguments."""
    read, jnds = read_discrimination(data)
    method = _method(method, "correct" in read.rows)
    jnds = jnds[~staircase.squarish(jnds)]
    tables: dict[str, list[tuple[object, ...]]] = {name: [] for name in TABLES}
    observers, findings, excluded, bases = [], Findings(), [read.excluded], {}
    for name in stretches.distinct(read.rows, ["condition"])["condition"]:
        rows = read.rows[stretches.among(read.rows, "condition", [name])]
        ids = stretches.distinct(rows, ["participant"])["participant"]
        fit = _ConditionFit(rows, jnds[jnds["condition"] == name], method)
        for table, row in fit.table_rows():
            tables[table].append((name, *row))
        own = fit.each_person()
        observers += [(p, name, *own.get(p, UNKNOWN)) for p in ids]
        if fit.bases:
            bases[name] = fit.bases
        if method not in fit.lines:
            findings.append(fit.refusal(name))
            continue
        reason = fit.exclusion_reasons()
        if (unused := reason != "").any():
            excluded.append(rows[unused].assign(reason=reason[unused]))
        used = stretches.firsts(rows[["participant"]][~unused], ["participant"])
        findings.extend(fit.findings(name, count_people(used)))
    people = frame(observers, ["participant", "condition", "k", "b", "jnd"])
    people = people if bases else people.drop(columns="jnd")
    if any(row[1] in AS_STAIRCASES for row in tables["params"]):
        people[AS_STAIRCASES] = _equivalents(people)
    return DiscriminationFit(
        observers=people,
        excluded=checks.stack(excluded) if len(excluded) > 1 else read.excluded,
        findings=findings,
        simulated=read.simulated,
        method=method,
        bases=bases,
        **{name: frame(tables[name], ["condition", *columns]) for name, columns in TABLES.items()},
    )


def is_adaptive(trials: pd.DataFrame) -> pd.Series:
    """Which rows the adaptive protocol gave: by their `settings`, or else by their pairs."""
    if "test_r" not in trials:
        return pd.Series(False, trials.index)
    if "settings" in trials:
        texts = stretches.distinct(trials, ["settings"])["settings"]
        wanted = [text for text in texts if changes.parsed(text).get("protocol") == "adaptive"]
        return pd.Series(stretches.among(trials, "settings", wanted), trials.index)
    pairs = trials["base_r"].round(6) + 1j * trials["test_r"].round(6)
    offered = pairs.isin(OFFERED)
    if "jnd" in trials:
        offered &= trials["jnd"].isna()
    # A staircase moves in hundredths, so it soon shows a pair that the adaptive test lacks.
    return offered.groupby([trials["participant"], trials["condition"]]).transform("all")


def read_discrimination(data: pd.DataFrame) -> tuple[checks.Checked, pd.DataFrame]:
    """The checked rows, which have `correct` if they are trials, and the JND of each run."""
    checks.check_frame(data, "discrimination")
    has_trials = "jnd" not in data or {"test_r", "correct"} <= set(data.columns)
    read = checks.checked(data, "discrimination", TRIALS if has_trials else JNDS)
    # The laws depend on how strong a correlation is, and not on its sign.
    rows = read.rows.assign(base_r=read.rows["base_r"].abs())
    if not has_trials:
        rows = rows.drop(columns=["test_r", "correct"], errors="ignore")
        return replace(read, rows=rows), rows
    rows["test_r"] = rows["test_r"].abs()
    rows["direction"] = DIRECTIONS.take((rows["test_r"] > rows["base_r"]).to_numpy(int))
    if "jnd" in rows:
        rows["jnd"] = JNDS["jnd"](rows["jnd"])
    read = checks.without_false_starts(replace(read, rows=rows), _sound, ("condition",))
    jnds = _runs(read.rows).drop(columns="no_staircase")
    return read, jnds.dropna(subset="jnd").reset_index(drop=True)


def _other_runs(rows: pd.DataFrame) -> int:
    """How many runs in these checked rows are neither staircases nor the adaptive test."""
    return int(_runs(rows)["no_staircase"].sum()) if "correct" in rows else 0


def _sound(attempt: pd.DataFrame) -> bool | None:
    """Whether an attempt was done properly, or None if it is too short to tell."""
    flaw = likelihood.flaw(attempt[ANSWERS].to_numpy(float), changes.is_lone(attempt))
    return None if flaw in ("few", "one r") else flaw not in ("backwards", "guessing")


def _runs(rows: pd.DataFrame) -> pd.DataFrame:
    """The runs of trials that are not adaptive. Only the columns that they need are copied."""
    needed = [*staircase.RUN, *staircase.RUN_LABELS, *ANSWERS[1:], "jnd", "file", "settings"]
    return staircase.runs_of(rows.filter(needed)[~is_adaptive(rows)])


def middle_base(bases: Sequence[float]) -> float:
    """The base correlation at which a result is reported."""
    return min(bases, key=lambda r: round(abs(r - MIDDLE), 9))


def widest_gap(r: float) -> float:
    """The widest gap between two correlations around `r`. One of them may be a base of 0."""
    return max(2 * min(r, 1 - r), 0.2)


def _method(method: str | None, has_trials: bool) -> str:
    if method is None:
        return "likelihood" if has_trials else "staircase"
    if method not in METHODS:
        raise ValueError(f'method is {method!r}. Choose "staircase" or "likelihood".')
    if method == "likelihood" and not has_trials:
        raise ValueError(
            "The likelihood fit needs single trials, with test_r and correct, and this table has "
            'JNDs. Use method="staircase".'
        )
    return method


def _equivalents(people: pd.DataFrame) -> Floats:
    """The k and b that staircases would measure for each person."""
    found, known = np.full((len(people), 2), np.nan), people["k"].notna().to_numpy()
    found[known] = staircase.equivalent(*people.loc[known, ["k", "b"]].to_numpy(float).T)
    return found


class _ConditionFit:
    """One condition's line by every method that its `rows`, which are trials or JNDs, allow.

    `jnds` has the runs for the staircase fit, and `method` is the one that is reported.
    """

    def __init__(self, rows: pd.DataFrame, jnds: pd.DataFrame, method: str) -> None:
        self.rows, self.jnds, self.method = rows, jnds, method
        self.adaptive = bool(is_adaptive(rows).any())
        self.bases, self.one_base = changes.own_bases(rows), changes.is_lone(rows)
        # `rs` is where the curves are given, and `reported` where the results are stated.
        if bases := self.bases:
            self.rs = np.union1d(RS[(bases[0] < RS) & (bases[-1] > RS)], bases)
            self.reported = [bases[0], middle_base(bases), bases[-1]]
        else:
            ends = (0, 1) if self.adaptive else (rows["base_r"].min(), rows["base_r"].max())
            self.rs = RS
            self.reported = (np.round(50 * np.clip([WEAK, MIDDLE, STRONG], *ends)) / 50).tolist()
        # For each method, a row for k, b and the JND at each of `rs`, with their intervals.
        self.lines: dict[str, Floats] = {}
        # The people who have a likelihood fit of their own, and the flaw of each who is left out.
        self.own: dict[str, Posterior] = {}
        self.left_out: dict[str, Flaw | None] = {}
        self.flaw: Flaw | None = None  # Why there is no line at all.
        self.pooled = False
        self.points: list[tuple[float, ...]] = []
        if "correct" in rows:
            self._fit_trials()
        if not (self.flaw or self.one_base or self.jnds.empty) and staircase.has_line(self.jnds):
            self.lines["staircase"] = staircase.fit(self.jnds, self.rs)

    def _fit_trials(self) -> None:
        self.own = likelihood.each_person(self.rows)
        rest = self.rows[~stretches.among(self.rows, "participant", self.own)]
        flaw = likelihood.flaw(rest[ANSWERS].to_numpy(float), self.one_base)
        if flaw and not self.own:
            self.flaw = flaw
            return
        # People with no fit of their own are pooled with the others if they gave most of the
        # answers and these are sound together, or if some were given only one of several bases.
        self.pooled = not flaw and 2 * len(rest) > len(self.rows)
        if self.bases and not self.one_base:
            self.pooled |= any(changes.is_lone(own) for _, own in rest.groupby("participant"))
        if not self.pooled:
            self.left_out = likelihood.flaws(rest)
        people = likelihood.pools(self.rows) if self.pooled else list(self.own.values())
        whole = likelihood.together(people, likelihood.anchor(self.bases))
        line = self.lines["likelihood"] = whole.estimates(partial(laws.line, rs=self.rs))
        line[2:] = line[2:].clip(max=1)  # No two correlations differ by more.
        if self.adaptive:
            self.lines[EQUIVALENT] = whole.estimates(partial(staircase.equivalent, rs=self.rs))
            self.points = list(likelihood.points(people))
        self.jnds = self.jnds[~self.jnds["participant"].isin(likelihood.backwards(rest))]

    def table_rows(self) -> Iterator[tuple[str, tuple[object, ...]]]:
        """The condition's rows for `TABLES`, each with the name of its table."""
        line = self.lines.get(self.method)
        estimates = dict(zip("kb", [UNKNOWN] * 2 if line is None else line, strict=False))
        if self.one_base and line is not None:
            jnd = line[2 + np.abs(self.rs - self.reported[1]).argmin()]
            estimates = {"k": UNKNOWN, "b": UNKNOWN, "jnd": jnd}
        if self.method == "likelihood" and EQUIVALENT in self.lines:
            estimates |= dict(zip(AS_STAIRCASES, self.lines[EQUIVALENT], strict=False))
        yield from (("params", (name, *estimate)) for name, estimate in estimates.items())
        for method, line in self.lines.items():
            curve = np.column_stack([self.rs, line[2:]]).tolist()
            yield from (("curves", (method, *row)) for row in curve)
        yield from (("points", point) for point in self.points)
        if len(self.jnds):
            yield from (("jnds", tuple(cell)) for cell in staircase.cells(self.jnds).to_numpy())
        if "staircase" in self.lines:
            yield from (("linearity", row) for row in staircase.linearity(self.jnds))
            yield from (("directions", row) for row in staircase.direction_tests(self.jnds))

    def each_person(self) -> dict[str, Sequence[float]]:
        """Each person's k and b, and their JND at the middle r."""
        r = self.reported[1]
        if self.method == "staircase":
            each = {} if self.one_base else staircase.each_person(self.jnds, np.array([r]))
            return {person: line.tolist() for person, line in each.items()}
        return {
            person: (*(UNKNOWN[:2] if self.one_base else (own.k, own.b)), own.jnd(r))
            for person, own in self.own.items()
        }

    def exclusion_reasons(self) -> np.ndarray:
        """For each row, why the reported line does not use it, or "" if it does."""
        if self.method == "likelihood":
            return np.where(stretches.among(self.rows, "participant", self.left_out), "no fit", "")
        backwards = [who for who, flaw in self.left_out.items() if flaw == "backwards"]
        causes = [self.rows["participant"].isin(backwards), staircase.squarish(self.rows)]
        return np.select(causes, ["no fit", "footnote 5"], "")

    def refusal(self, name: str) -> Finding:
        """Why there is no line by the reported method."""
        if self.flaw:
            too_short = self.flaw == "guessing" and self.one_base and len(self.jnds) < 2
            counts = {"right": int(self.rows["correct"].sum()), "total": len(self.rows)}
            return Finding(Found.TOO_SHORT if too_short else Found(self.flaw), name, counts)
        counts = {"runs": len(self.jnds.drop_duplicates(["base_r", "direction"]))}
        if self.adaptive and self.jnds.empty:
            return Finding(Found.ADAPTIVE, name, counts)
        kind = Found.NOT_STAIRCASES if _other_runs(self.rows) else Found.FEW_RUNS
        return Finding(kind, name, counts)

    def findings(self, name: str, observers: int) -> Findings:
        """The findings of a condition that has a line."""
        rows, found, widest, last_runs = self.rows, changes.find(self.rows, name), np.inf, None
        if "test_r" in rows:
            widest = float((rows["test_r"] - rows["base_r"]).abs().max())
        if len(stretches.starts(rows, ["participant"])) == 1:
            last_runs = self.jnds.groupby(["base_r", "direction"])["jnd"].last().to_dict()
        found.add(
            Found.LINE, name, rs=self.reported, widest=widest, observers=observers, runs=last_runs
        )
        if self.one_base:
            found.add(Found.ONE_BASE, name)
        if not changes.is_same_task(rows):
            found.add(Found.OTHER_TASK, name)
        if self.left_out:
            found.add(Found.LEFT_OUT, name, self.left_out, flaws=list(self.left_out.values()))
        if self.pooled:
            found.add(Found.POOLED, name)
        if self.method == "staircase" and (count := _other_runs(rows)):
            found.add(Found.OTHER_RUNS, name, count=count)
        if self.adaptive:
            centres = rows[["base_r", "test_r"]].to_numpy(float).mean(axis=1)
            if (np.abs(centres - self.reported[1]) < 0.15).sum() < FEWEST_NEARBY:
                found.add(Found.FEW_NEARBY, name)
        return found
