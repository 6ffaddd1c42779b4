"""Observers who break the model, and each claim that a summary makes of them."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import corrlab as cl
from corrlab.models import fechner, laws
from corrlab.models.weber.fit import REFUSALS, Found
from corrlab.presentation.result import in_words
from corrlab.reports.classroom.room import classroom
from corrlab.tasks.task import TrialSequence

RS = np.array([0.3, 0.6, 0.9])
ADAPTIVE = cl.Discrimination(protocol="adaptive")


class Eye:
    """Is right three times in four at a gap of `jnd(r)`, but guesses on the share `lapse`."""

    def __init__(self, jnd, seed, lapse=0.02, backwards=False):
        self.jnd, self.lapse, self.backwards = jnd, lapse, backwards
        self.rng = np.random.default_rng(seed)

    def discriminate(self, first_r, second_r):
        seen = special.ndtr(0.6745 * (second_r - first_r) / self.jnd((first_r + second_r) / 2))
        return int(self.rng.random() < self.lapse / 2 + (1 - self.lapse) * seen) ^ self.backwards


class Lapsing(cl.Observer):
    def discriminate(self, first_r, second_r):
        if self._rng.random() < (0.10 - laws.LAPSE) / (1 - laws.LAPSE):
            return int(self._rng.random() < 0.5)
        return super().discriminate(first_r, second_r)


class Always:
    def discriminate(self, first_r, second_r):
        return 0

    def bisect(self, low_r, high_r):
        return low_r


class Bisector:
    """Aims by Fechner's law, and slips by a share of the gap between the references."""

    def __init__(self, b, slip, seed):
        self.b, self.slip, self.rng = b, slip, np.random.default_rng(seed)

    def bisect(self, low_r, high_r):
        aim = 1 / self.b - np.sqrt((1 / self.b - low_r) * (1 / self.b - high_r))
        return self.rng.normal(aim, self.slip * (high_r - low_r))


def table(task, observer, seed=0, who="s"):
    return getattr(cl.simulate(task, observer, cl.Session(who, None, seed)), task.name)


def of_kind(kind, k, b, seed):
    """An observer, and their true JND at each of `RS`. Real people's log JND falls by 2r."""
    if kind in ("model", "lapsing"):
        return (cl.Observer if kind == "model" else Lapsing)(k, b, seed), k * (1 / b - RS)
    jnd = {
        "log-linear": lambda r: k * (1 / b - 0.6) * np.exp(-2 * (r - 0.6)),
        "level, then falling": lambda r: k * (1 / b - r**2),
    }[kind]
    return Eye(jnd, seed), jnd(RS)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["model", "lapsing", "log-linear", "level, then falling"])
def test_the_three_minute_test_is_true_of_eyes_that_break_the_model(kind):
    """An observer with no curve counts as a miss, with an endless error."""
    rng, found, true = np.random.default_rng(0), [], []
    for seed in range(400):
        k, b = np.exp(rng.uniform(*np.log([0.1, 0.5]))), rng.uniform(0.55, 0.97)
        observer, jnds = of_kind(kind, k, b, seed)
        curves = cl.fit_discrimination(table(ADAPTIVE, observer, seed)).curves
        curve = curves[curves["method"] == "likelihood"].set_index("r").reindex(RS)
        found.append(curve[["estimate", "low", "high"]].to_numpy(float))
        true.append(jnds)
    estimate, low, high = np.moveaxis(found, -1, 0)
    errors = np.nan_to_num(estimate / true - 1, nan=np.inf)
    bias, held = np.median(errors, axis=0), np.mean((low <= true) & (true <= high), axis=0)
    error = np.median(np.abs(errors))
    print(f"\n{kind}: bias {bias.round(3)}, held {held.round(3)}, median error {error:.3f}")
    assert abs(bias[1]) <= 0.15
    assert held.min() >= 0.9
    assert error <= (0.17 if kind == "model" else 0.21)


@pytest.mark.slow
@pytest.mark.parametrize("b", [0.6, 0.9, 0.97])
def test_honest_but_unsteady_bisectors_get_a_curve_whose_band_holds_the_truth(b):
    fits = [cl.fit_bisection(table(cl.Bisection(), Bisector(b, 0.15, n), n)) for n in range(400)]
    found = pd.concat(fit.params for fit in fits)
    curves, held = found["estimate"].notna().mean(), (found.eval("low <= @b <= high")).mean()
    print(f"\nb = {b}: {curves:.1%} get a curve, and {held:.1%} of intervals hold b")
    assert curves >= 0.97
    assert held >= 0.9
    for fit in fits:
        assert "random" not in fit.summary
        assert all(0 <= value <= 1 for value in numbers(" ".join(in_words(fit))))
        assert fit.curves[["estimate", "low", "high"]].stack().between(0, 1 + 1e-9).all()


def numbers(text):
    return [float(found) for found in re.findall(r"-?\d+\.\d+", text)]


def students(seed):
    def line(k):
        return lambda r: k * (1 / 0.95 - r)

    return {
        "ordinary": Eye(line(0.2), seed),
        "backwards": Eye(line(0.2), seed, backwards=True),
        "careless": Eye(line(0.2), seed, lapse=0.4),
        "coarse": Eye(line(1.1), seed),
        "very coarse": Eye(lambda r: 1.0, seed),
        "fine": Eye(line(0.02), seed),
        "perfect": Eye(line(1e-6), seed, lapse=0),
        "level": Eye(lambda r: 0.1, seed),
        "rising": Eye(lambda r: 0.03 + 0.15 * r, seed),
        "one key": Always(),
    }


def check_refusal(fit, trials):
    (refused,) = fit.findings.all(*REFUSALS)
    right, total = int(trials["correct"].sum()), len(trials)
    wrong, summary = total - right, fit.summary
    assert refused.numbers == {"right": right, "total": total}
    if refused.kind is Found.TOO_FEW:
        assert total < 24
    elif refused.kind is Found.ONE_R:
        assert "at one correlation" in summary
    elif refused.kind is Found.BACKWARDS:
        assert f"{wrong} of {total} answers picked" in summary
        assert stats.binomtest(wrong, total, alternative="greater").pvalue < 0.01
    elif refused.kind is Found.GUESSING:
        assert f"{right} of {total} answers were right" in summary
        assert stats.binomtest(right, total).pvalue > 0.02
    else:
        assert refused.kind is Found.PERFECT
        assert f"All {total} answers were right" in summary
        assert not wrong


def check_result(fit, trials):
    curve = fit.curves[fit.curves["method"] == fit.method].set_index("r")
    r, size = re.search(r"Near r = ([\d.]+), .*? differ by (.*?) for", fit.summary).groups()
    estimate, low, high = curve.loc[float(r), ["estimate", "low", "high"]].clip(lower=0)
    widest = (trials["test_r"] - trials["base_r"]).abs().max()
    if size.startswith("more than"):
        assert numbers(size)[0] <= min(estimate, widest + 0.005)
    elif size.startswith("less than"):
        assert estimate < numbers(size)[0]
    else:
        assert estimate <= widest
        said = numbers(size)
        assert said[:2] == pytest.approx([estimate, low], abs=0.0051)
        assert high > said[2] if "more than" in size else said[2] == pytest.approx(high, abs=0.0051)
    for jnd, at in re.findall(r"(?:from|to) ([\d.]+) at r = ([\d.]+\d)", fit.summary):
        assert float(jnd) == pytest.approx(curve.at[float(at), "estimate"], abs=0.0051)
    assert all(0 <= value <= 1 for value in numbers(" ".join(in_words(fit))))
    ours = fit.curves.query("method != 'staircase'")[["estimate", "low", "high"]]
    assert ours.stack().between(0, 1).all()


@pytest.mark.slow
@pytest.mark.parametrize("protocol", ["adaptive", "short"])
@pytest.mark.parametrize("kind", students(0))
def test_every_claim_made_to_an_odd_student_is_true(kind, protocol):
    task, falls = cl.Discrimination(protocol=protocol), 0
    for seed in range(8):
        whole = table(task, students(seed)[kind], seed).query("not practice")
        for trials in (whole[:10], whole[:30], whole[:65], whole):
            fit = cl.fit_discrimination(trials)
            if fit.params["estimate"].isna().all():
                check_refusal(fit, trials)
                continue
            check_result(fit, trials)
            if (stairs := cl.fit_discrimination(trials, "staircase")).params["estimate"].count():
                check_result(stairs, trials)
        falls += "JND falls" in fit.summary
        assert bool(fit.findings.get(Found.BACKWARDS)) == (kind == "backwards")
        assert kind != "ordinary" or len(fit.curves)
    if kind in ("level", "rising"):
        assert falls <= (kind == "level")


@pytest.mark.parametrize(
    ("right", "total", "kind"),
    [(1, 80, Found.BACKWARDS), (123, 200, Found.LINE), (43, 80, Found.GUESSING)],
)
def test_only_what_could_be_guessing_is_called_that(right, total, kind):
    base_r = np.resize([0.3, 0.6], total)
    trials = {"base_r": base_r, "test_r": base_r + 0.2, "correct": np.arange(total) < right}
    fit = cl.fit_discrimination(pd.DataFrame(trials).assign(condition="x"))
    (found,) = fit.findings.all(Found.LINE, *REFUSALS)
    assert found.kind is kind
    assert kind is Found.LINE or found.numbers == {"right": right, "total": total}


@pytest.mark.parametrize("backwards", [True, False])
def test_practice_tells_someone_who_answers_the_wrong_way_round(backwards):
    procedure, told = TrialSequence(ADAPTIVE, 0, 0), []
    for _ in range(33):
        if notice := procedure.trial.screen(0).preface:
            told.append((procedure.number, notice.key))
            assert "picked the less correlated plot 8 times in 8" in notice.paragraphs[0]
        procedure.advance(procedure.trial.right_answer ^ (backwards or procedure.number % 2))
    firsts = {key: number for number, key in reversed(told)}
    assert sorted(firsts.values()) == [9, 17, 25, 33] * backwards


def test_a_bend_is_pointed_out():
    bump = Eye(lambda r: 0.4 if 0.45 < r < 0.75 else 0.05, 0)
    assert "r = 0.6 lies above the line" in cl.fit_discrimination(table(ADAPTIVE, bump)).summary


@pytest.mark.lengthy
def test_odd_students_do_not_move_their_class_and_each_is_told_something_possible():
    honest = cl.simulate_group(ADAPTIVE, 8, seed=1).discrimination
    odd = {kind: table(ADAPTIVE, eye, who=kind) for kind, eye in students(1).items()}
    mixed = pd.concat([honest, odd["backwards"], odd["one key"], odd["ordinary"][:20]])
    fit = cl.fit_discrimination(mixed)
    pd.testing.assert_frame_equal(fit.params, cl.fit_discrimination(honest).params)
    assert fit.findings.get(Found.LINE)["observers"] == 8
    left_out = fit.findings.get(Found.LEFT_OUT)
    flaws = dict(zip(left_out.people, left_out["flaws"], strict=True))
    assert flaws == {"backwards": "backwards", "one key": "guessing", "ordinary": "few"}
    assert "for these 8 observers" in fit.summary
    assert "1 who picked the less correlated plot, 1 who did little better than" in fit.summary
    assert (fit.excluded["reason"] == "no fit").sum() == 80 + 80 + 12

    session = cl.simulate(cl.Bisection(), Always(), cl.Session("one key", None))
    bisected = cl.fit_bisection(session.bisection)
    assert [finding.kind for finding in bisected.findings] == [fechner.Found.AT_THE_ENDS]
    assert "same as one of the outer plots" in bisected.summary
    tables = {name: getattr(session, name) for name in ("bisection", "reproduction", "estimation")}
    room = classroom(SimpleNamespace(discrimination=pd.concat(odd.values()), **tables))
    assert "picks the less correlated plot" in room.roster.at["backwards", "flags"]
    for sentences in room.standings().values():
        assert all(0 <= value < 2 for value in numbers(" ".join(sentences)))
        assert all(float(x) <= 0.8 for x in re.findall(r"0.6 is ([\d.]+\d)", " ".join(sentences)))
