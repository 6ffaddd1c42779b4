"""Weber's law from discrimination trials or JNDs, and what it means in plain words."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from corrlab import published
from corrlab.models import (
    adaptive,
    checks,
    laws,
    weber_equivalent,
    weber_likelihood,
    weber_staircase,
)
from corrlab.models.result import (
    ESTIMATE,
    PARAMS,
    UNKNOWN,
    Fit,
    frame,
    interval,
    summarise,
    who,
)
from corrlab.models.weber_likelihood import B_RANGE, Likelihood
from corrlab.stimuli.samples import Floats

METHODS = ("staircase", "likelihood")
EQUIVALENT = "staircase equivalent"
ADAPTIVE = re.compile(r'"protocol":\s*"adaptive"')
FEWEST_TRIALS = 24
FEWEST_CELLS = 3
RS = np.arange(51) / 50
NO_RS = np.empty(0)
POINTS = ["condition", "base_r", "direction", "adjusted_r", "jnd", "people", "low", "high"]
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


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DiscriminationFit(Fit):
    """`params` comes from `method`. `jnds` has the staircases' JNDs, averaged for each base and
    direction, and `curves` the JND against r with its band, by each method that the data allow.

    Adaptive trials add the "staircase equivalent": what the papers' procedure would have measured.
    It is in `curves`, and in `params` and `observers` as `k_staircase` and `b_staircase`.
    """

    method: str
    jnds: pd.DataFrame
    curves: pd.DataFrame

    _legend = (
        "JND = k × (1/b − r). A smaller k means finer judgements everywhere. The nearer b is to 1, "
        "the more the JND shrinks as r nears 1. low and high span a 95% interval."
    )

    def _table(self) -> pd.DataFrame:
        names = {f"{name}_staircase": f"{name}, as staircases would measure it" for name in "kb"}
        return super()._table().replace({"parameter": names})


@dataclass
class _Condition:
    """Each method's estimates of k, b and the curve, or its reason for having none."""

    lines: dict[str, Floats] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)


def fit_discrimination(data: pd.DataFrame, method: str | None = None) -> DiscriminationFit:
    """Fit JND = k(1/b − r) for each condition.

    `data` has trials (`condition`, `base_r`, `test_r`, `correct`) or JNDs (`condition`, `base_r`,
    `direction`, `jnd`), and `participant` if there are several. `method` is "likelihood", the
    default for trials, or "staircase", the papers' method and the default for JNDs.
    """
    read, jnds = read_discrimination(data)
    rows, has_trials = read.rows, _has_trials(data)
    if method is None:
        method = "likelihood" if has_trials else "staircase"
    if method not in METHODS:
        raise ValueError(f'method is {method!r}. Choose "staircase" or "likelihood".')
    if method == "likelihood" and not has_trials:
        raise ValueError(
            "The likelihood fit needs single trials, with test_r and correct, and this table has "
            'JNDs. Use method="staircase".'
        )

    params, points, curves, observers, findings = [], [], [], [], {}
    for name, own in rows.groupby("condition", sort=False):
        own_jnds = jnds[jnds["condition"] == name]
        fitted = _fit_condition(own if has_trials else None, own_jnds)
        k, b = fitted.lines.get(method, [UNKNOWN, UNKNOWN])[:2]
        params += [(name, "k", *k), (name, "b", *b)]
        if method == "likelihood" and EQUIVALENT in fitted.lines:
            k, b = fitted.lines[EQUIVALENT][:2]
            params += [(name, "k_staircase", *k), (name, "b_staircase", *b)]
        for how, line in fitted.lines.items():
            curves += [(name, how, r, *jnd) for r, jnd in zip(RS, line[2:], strict=True)]
        if len(own_jnds):
            points += [(name, *cell) for cell in weber_staircase.cells(own_jnds).to_numpy()]
        everyone = own["participant"].unique()
        if method == "likelihood" and len(everyone) == 1:
            each = {everyone[0]: fitted.lines.get(method, np.array([UNKNOWN] * 2))[:2, 0]}
        else:
            each = each_person(own_jnds if method == "staircase" else own, method)
        observers += [(person, name, *each.get(person, UNKNOWN[:2])) for person in everyone]
        findings[name] = fitted.refusals.get(method) or _describe(
            name, fitted, method, who(own, read.simulated), own
        )
    people = frame(observers, ["participant", "condition", "k", "b"])
    if any(row[1] == "k_staircase" for row in params):
        people[["k_staircase", "b_staircase"]] = staircase_equivalents(people["k"], people["b"])
    return DiscriminationFit(
        params=frame(params, PARAMS),
        observers=people,
        excluded=read.excluded,
        summary=summarise(read, findings),
        simulated=read.simulated,
        method=method,
        jnds=frame(points, POINTS),
        curves=frame(curves, ["condition", "method", "r", *ESTIMATE]),
    )


def staircase_equivalents(k: pd.Series, b: pd.Series) -> Floats:
    """The staircase k and b for each pair of likelihood estimates, which may be missing."""
    found, known = np.full((len(k), 2), np.nan), k.notna().to_numpy()
    found[known] = weber_equivalent.line(k[known].to_numpy(float), b[known].to_numpy(float), NO_RS)
    return found


def is_adaptive(trials: pd.DataFrame) -> pd.Series:
    """Which rows the adaptive protocol gave: by their `settings`, or else by their pairs."""
    if "settings" in trials:
        kinds = trials["settings"]
        return kinds.isin([kind for kind in kinds.unique() if ADAPTIVE.search(str(kind))])
    pairs = trials["base_r"].round(6) + 1j * trials["test_r"].round(6)
    offered = pairs.isin(adaptive.BASE_R + 1j * adaptive.TEST_R)
    if "jnd" in trials:
        offered &= trials["jnd"].isna()
    # A staircase moves in hundredths, so it soon shows a pair that the adaptive test lacks.
    return offered.groupby([trials["participant"], trials["condition"]]).transform("all")


def _has_trials(data: pd.DataFrame) -> bool:
    return "jnd" not in data or {"test_r", "correct"} <= set(data.columns)


def read_discrimination(data: pd.DataFrame) -> tuple[checks.Checked, pd.DataFrame]:
    """The checked rows, and a table with the JND of each run."""
    checks.check_frame(data, "discrimination")
    read = checks.checked(data, "discrimination", TRIALS if _has_trials(data) else JNDS)
    # The laws depend on how strong a correlation is, and not on its sign.
    rows = read.rows.assign(base_r=read.rows["base_r"].abs())
    if not _has_trials(data):
        rows = rows.drop(columns="correct", errors="ignore")
        return replace(read, rows=rows), rows
    rows["test_r"] = rows["test_r"].abs()
    rows["direction"] = np.where(rows["test_r"] > rows["base_r"], "above", "below")
    if "jnd" in rows:
        rows["jnd"] = JNDS["jnd"](rows["jnd"])
    needed = rows.filter([*weber_staircase.RUN, *weber_staircase.RUN_LABELS, "test_r", "jnd"])
    return replace(read, rows=rows), weber_staircase.run_jnds(needed[~is_adaptive(rows)])


def _fit_condition(trials: pd.DataFrame | None, jnds: pd.DataFrame) -> _Condition:
    fitted = _Condition()
    if trials is not None:
        likelihood = _likelihood(trials)
        if isinstance(likelihood, str):
            return _Condition(refusals=dict.fromkeys(METHODS, likelihood))
        lines = weber_likelihood.fit(trials, likelihood, RS, bool(is_adaptive(trials).any()))
        fitted.lines.update(zip(["likelihood", EQUIVALENT], lines, strict=False))
    points = len(jnds.drop_duplicates(["base_r", "direction"]))
    if points >= FEWEST_CELLS and np.isfinite(weber_staircase.line(jnds, NO_RS)).all():
        fitted.lines["staircase"] = weber_staircase.fit(jnds, RS)
    elif trials is not None and is_adaptive(trials).all():
        fitted.refusals["staircase"] = (
            'The adaptive test has no staircases to fit. Use method="likelihood", which also says '
            "what staircases would have measured."
        )
    else:
        fitted.refusals["staircase"] = (
            f"The staircase fit needs {FEWEST_CELLS} different finished runs, at two or more base "
            f"correlations, and has {points}. Carry on with the task, then fit again."
        )
    return fitted


def _likelihood(trials: pd.DataFrame) -> Likelihood | str:
    """The likelihood of these trials, or the reason why they cannot support a curve."""
    total, right = len(trials), int(trials["correct"].sum())
    if total < FEWEST_TRIALS:
        return (
            f"Too few answers for a curve: {total} so far, and it takes {FEWEST_TRIALS}. "
            "Carry on with the task, then fit again."
        )
    if np.ptp(trials["base_r"]) < 0.05:
        return (
            "Too few answers for a curve: all of them are at one correlation, and a line needs "
            "two. Carry on with the task, then fit again."
        )
    if right == total:
        return (
            f"All {total} answers were right, so the just noticeable difference is smaller than "
            "any that was tried, and no curve can be drawn."
        )
    likelihood = Likelihood(trials)
    if not likelihood.beats_guessing():
        return (
            f"{right} of {total} answers were right, which cannot be told apart from guessing, so "
            "no curve is drawn. Try again, picking the plot that is more correlated."
        )
    return likelihood


def each_person(rows: pd.DataFrame, method: str) -> dict[str, Floats]:
    """k and b of everyone whose own JNDs or trials support them."""
    found = {}
    needed = rows.filter(["participant", "base_r", "test_r", "correct", "direction", "jnd"])
    for person, theirs in needed.groupby("participant"):
        if method == "staircase":
            found[person] = weber_staircase.line(theirs, NO_RS)
        elif isinstance(likelihood := _likelihood(theirs), Likelihood):
            found[person] = likelihood.line(NO_RS)
    return found


def _describe(name: str, fitted: _Condition, method: str, subject: str, rows: pd.DataFrame) -> str:
    line = fitted.lines[method]
    k, b = line[0, 0], line[1, 0]
    # Speak only of correlations that were tested.
    columns = ["base_r", "test_r"] if EQUIVALENT in fitted.lines else ["base_r"]
    tested = rows[columns].to_numpy(float)
    weak, middle, strong = (
        int(np.abs(RS - r).argmin()) for r in np.clip([0.3, 0.6, 0.9], tested.min(), tested.max())
    )
    jnd = line[2:].clip(min=0)
    sentences = [
        f"Near r = {RS[middle]:g}, two plots had to differ by about {interval(jnd[middle])} for "
        f"{subject} to pick the more correlated one three times in four. "
        "That is the just noticeable difference (JND)."
    ]
    ends = f"{jnd[weak, 0]:.2f} at r = {RS[weak]:g} to {jnd[strong, 0]:.2f} at r = {RS[strong]:g}"
    if k <= 0:
        sentences.append(
            "It did not shrink as r grew (k is not above 0), which is against Weber's law, so b "
            "means nothing here. With few runs that is usually noise."
        )
    elif line[1, 1] > B_RANGE[0] + 1e-6:
        sentences.append(f"It falls from {ends}: strong correlations are easier to tell apart.")
    else:
        sentences.append(f"It goes from {ends}, but these answers could also fit a level line.")
    if b > 1:
        sentences.append(
            "b is above 1, so the line reaches zero before r = 1. No eye can do that: trust it "
            "only where there are points."
        )
    elif method == "likelihood" and b > B_RANGE[1] - 1e-6:
        sentences.append("b is at its upper limit: the line heads for zero at r = 1.")
    paper = published.laws(name)
    if method == "likelihood" and EQUIVALENT in fitted.lines:
        equivalent = interval(fitted.lines[EQUIVALENT][2 + middle].clip(min=0))
        sentences.append(
            "Published curves come from staircases, which read large JNDs low. At r = "
            f"{RS[middle]:g} they would have measured about {equivalent} for {subject}."
        )
        if paper is not None:
            theirs = laws.jnd(RS[middle], k=paper.k, b=paper.b_disc)
            sentences.append(f"Compare that with {theirs:.2f} in {paper.source}.")
            return " ".join(sentences)
    if paper is None:
        sentences.append("There is no published curve for this condition.")
    elif "staircase" in fitted.lines:
        own = max(fitted.lines["staircase"][2 + middle, 0], 0)
        theirs = laws.jnd(RS[middle], k=paper.k, b=paper.b_disc)
        sentences.append(
            f"By the paper's staircase method, the JND at r = {RS[middle]:g} is {own:.2f} here and "
            f"{theirs:.2f} in {paper.source}."
        )
    return " ".join(sentences)
