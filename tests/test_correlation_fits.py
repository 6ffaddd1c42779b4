import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import corrlab as cl
from corrlab.models import laws
from corrlab.models.agreement import agreement
from corrlab.simulation.practice import Guesser

YANG = {"participantId": "participant", "rbase": "base_r", "rv": "test_r", "grade": "correct"}
HARRISON = {"vis": "condition", "rbase": "base_r", "approach": "direction"}


def estimates(fit, condition="scatter"):
    return fit.params.set_index(["condition", "parameter"]).loc[condition]["estimate"].tolist()


def simulated(task, k=0.21, b=0.9, seed=0):
    return getattr(cl.simulate(task, cl.Observer(k, b, seed)), task.name)


def test_yangs_trials_give_the_checked_fits(reference):
    trials = reference("yang-2018-staircases.csv").rename(columns=YANG).assign(condition="scatter")
    jnds = trials.drop_duplicates(["participant", "base_r", "approach"])
    jnds = jnds.drop(columns=["test_r", "correct"]).rename(columns={"approach": "direction"})
    for fit in (cl.fit_discrimination(jnds), cl.fit_discrimination(trials, "staircase")):
        assert estimates(fit) == pytest.approx([0.1718, 0.9379], abs=5e-5)
        assert len(fit.observers) == 48
        assert fit.excluded.empty
    fit = cl.fit_discrimination(trials, "likelihood")
    assert estimates(fit) == pytest.approx([0.232, 0.999], abs=5e-4)
    assert "upper limit" in fit.summary


def test_harrisons_jnds_give_the_checked_fits(reference):
    fit = cl.fit_discrimination(reference("harrison-2014-jnds.csv").rename(columns=HARRISON))
    assert estimates(fit, "scatterplot") == pytest.approx([0.1769, 0.9925], abs=5e-5)
    assert estimates(fit, "parallelCoordinates") == pytest.approx([0.1982, 0.6283], abs=5e-5)
    assert fit.observers["participant"].nunique() == 831


@pytest.mark.parametrize(
    ("protocol", "median_error"),
    [("short", 0.26), pytest.param("full", 0.11, marks=pytest.mark.slow)],
)
def test_the_likelihood_fit_recovers_model_observers_and_its_intervals_cover(
    protocol, median_error
):
    rng, covered, errors = np.random.default_rng(1), [], []
    for seed in range(150):
        k, b = np.exp(rng.uniform(np.log(0.1), np.log(0.5))), rng.uniform(0.55, 0.97)
        fit = cl.fit_discrimination(simulated(cl.Discrimination(protocol=protocol), k, b, seed))
        if fit.params["estimate"].notna().all():
            curve = fit.curves.query("method == 'likelihood' and r in [0.3, 0.6, 0.9]")
            found, true = pd.concat([fit.params, curve]), [k, b, *(k * (1 / b - curve["r"]))]
            covered.append((found["low"] <= true) & (true <= found["high"]))
            errors.append(found["estimate"].to_numpy() / true - 1)
    assert len(covered) > 130
    coverage = np.mean(covered, axis=0)
    assert ((coverage >= 0.9) & (coverage <= 0.99)).all()
    assert np.median(np.abs(errors)[:, 2:]) < median_error
    if protocol == "full":
        assert np.median(errors, axis=0)[:2] == pytest.approx([0, 0], abs=0.05)


def test_the_interval_for_k_is_where_an_independent_profile_crosses_its_limit():
    trials = simulated(cl.Discrimination(protocol="full"), b=0.8).query("not practice")

    def profile(k):
        def deviance(b):
            ratio = np.abs(np.log((1 / b - trials["base_r"]) / (1 / b - trials["test_r"])))
            p = 0.01 + 0.98 * stats.norm.cdf(0.6745 * ratio / (2 * np.arctanh(k / 2)))
            return -2 * stats.bernoulli.logpmf(trials["correct"], p).sum()

        return optimize.minimize_scalar(deviance, bounds=(0.01, 0.999)).fun

    k = cl.fit_discrimination(trials).params.iloc[0]
    rises = [profile(k[end]) - profile(k["estimate"]) for end in ("low", "high")]
    assert rises == pytest.approx([3.84, 3.84], abs=0.1)


def test_the_model_is_right_three_times_in_four_at_one_jnd():
    jnd = 0.21 * (1 / 0.9 - 0.6)
    p = laws.p_correct(0.6 - jnd / 2, 0.6 + jnd / 2, k=0.21, b=0.9)
    assert p == pytest.approx(0.01 + 0.98 * 0.75, abs=1e-4)


def test_one_persons_staircase_line_is_ordinary_least_squares():
    fit = cl.fit_discrimination(simulated(cl.Discrimination(protocol="full")), "staircase")
    line = stats.linregress(fit.jnds["adjusted_r"], fit.jnds["jnd"])
    k, b = (row for _, row in fit.params.iterrows())
    assert (k["estimate"], b["estimate"]) == pytest.approx(
        [-line.slope, -line.slope / line.intercept]
    )
    assert k["high"] - k["estimate"] == pytest.approx(stats.t.ppf(0.975, 15) * line.stderr)
    # At either end of b's interval, the line's band just touches zero at r = 1/b.
    for end in (b["low"], b["high"]):
        shifted = stats.linregress(fit.jnds["adjusted_r"] - 1 / end, fit.jnds["jnd"])
        t = abs(shifted.intercept / shifted.intercept_stderr)
        assert t == pytest.approx(stats.t.ppf(0.975, 15))


def test_trials_with_only_the_needed_columns_give_the_same_staircase_fit():
    trials = simulated(cl.Discrimination(protocol="full")).query("not practice")
    bare = trials[["participant", "condition", "base_r", "test_r", "correct"]]
    fits = [cl.fit_discrimination(table, "staircase") for table in (trials, bare)]
    assert estimates(fits[0]) == pytest.approx(estimates(fits[1]))


def test_a_groups_interval_reflects_how_much_its_people_differ():
    def width(ks):
        task = cl.Discrimination(protocol="full")
        people = [simulated(task, k, seed=i).assign(participant=str(i)) for i, k in enumerate(ks)]
        fit = cl.fit_discrimination(pd.concat(people))
        assert fit.observers["k"].tolist() == pytest.approx(ks, rel=0.5)
        return fit.params["high"][0] - fit.params["low"][0]

    assert width([0.08, 0.12, 0.2, 0.3, 0.4, 0.5]) > 2 * width([0.22] * 6)


@pytest.mark.parametrize(
    ("jnds", "words"), [([0.1, 0.12, 0.15], "against Weber"), ([0.3, 0.12, 0.01], "above 1")]
)
def test_a_line_that_breaks_the_law_is_reported_and_explained(jnds, words):
    table = {"condition": "x", "base_r": [0.3, 0.6, 0.9], "direction": "above", "jnd": jnds}
    fit = cl.fit_discrimination(pd.DataFrame(table))
    assert words in fit.summary
    assert "no published curve" in fit.summary
    assert fit.params["estimate"].notna().all()


@pytest.mark.parametrize("b", [-1.5, 0, 0.5, 0.91, 0.99])
def test_bisection_recovers_an_exact_curve(b):
    g = np.arange(1, 8) / 8
    r = (1 - (1 - b) ** g) / b if b else g
    fit = cl.fit_bisection(pd.DataFrame({"condition": "scatter", "g": g, "r": r}))
    assert estimates(fit) == pytest.approx([b], abs=1e-5)
    assert ("stronger than they are" in fit.summary) == (b < 0)


@pytest.mark.parametrize("protocol", ["short", pytest.param("full", marks=pytest.mark.slow)])
def test_bisection_intervals_cover_although_later_rounds_inherit_errors(protocol):
    task = cl.Bisection(protocol=protocol)
    found = pd.concat([cl.fit_bisection(simulated(task, seed=s)).params for s in range(150)])
    assert 0.9 <= ((found["low"] <= 0.9) & (found["high"] >= 0.9)).mean() <= 0.99
    assert found["estimate"].median() == pytest.approx(0.9, abs=0.01)


@pytest.mark.parametrize(("b", "verdict"), [(0.9, "They agree"), (0.5, "They differ")])
def test_the_two_values_of_b_are_compared(b, verdict):
    weber = cl.fit_discrimination(simulated(cl.Discrimination(protocol="full"), k=0.1))
    fechner = cl.fit_bisection(simulated(cl.Bisection(protocol="full"), k=0.1, b=b))
    assert verdict in agreement(weber, fechner, "scatter")


def guesses(task, seed):
    return getattr(
        cl.simulate(task, Guesser(np.random.default_rng(seed)), cl.Session("s", None, seed)),
        task.name,
    )


@pytest.mark.parametrize("method", ["likelihood", "staircase"])
def test_guessing_gets_a_message_and_no_curve(method):
    for seed in range(20):
        fit = cl.fit_discrimination(guesses(cl.Discrimination(), seed), method)
        assert "guessing" in fit.summary
        assert fit.curves.empty
        assert fit.params["estimate"].isna().all()


def test_random_settings_get_no_curve_or_one_called_rough():
    fits = [cl.fit_bisection(guesses(cl.Bisection(), seed)) for seed in range(100)]
    assert sum(fit.curves.empty for fit in fits) >= 80
    assert sum(fit.curves.empty or "rough" in fit.summary for fit in fits) >= 97


@pytest.mark.parametrize(
    ("task", "change", "words"),
    [
        (cl.Discrimination(), lambda rows: rows[:0], "no answers"),
        (cl.Discrimination(), lambda rows: rows[:8], "no answers"),
        (cl.Discrimination(), lambda rows: rows[:20], "12 so far"),
        (cl.Discrimination(), lambda rows: rows[rows["run"] == 1], "at one correlation"),
        (cl.Discrimination(), lambda rows: rows.assign(correct=True), "were right, so"),
        (cl.Bisection(), lambda rows: rows[:0], "no answers"),
        (cl.Bisection(), lambda rows: rows[:3], "2 so far"),
        (cl.Bisection(), lambda rows: rows.assign(presses=0), "without being adjusted"),
    ],
)
def test_too_little_data_gets_a_message_and_no_curve(task, change, words):
    fit = getattr(cl, f"fit_{task.name}")(change(simulated(task)))
    assert words in fit.summary
    assert fit.curves.empty
    assert words in " ".join(cl.plot(fit).axes[0].texts[-1].get_text().split())


def test_rows_that_are_left_out_are_listed_with_the_reason():
    trials = simulated(cl.Discrimination()).astype({"correct": object})
    trials.loc[20, "correct"] = None
    trials.loc[21, "interrupted"] = True
    reasons = cl.fit_discrimination(trials).excluded["reason"]
    assert reasons.to_dict() == dict.fromkeys(range(8), "practice") | {
        20: "no correct",
        21: "interrupted",
    }


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("base_r", 45, "Row 12: base_r is 45, but a correlation lies between -1 and 1"),
        ("test_r", "0,4", "Row 12: test_r is '0,4'.*decimal commas"),
        ("correct", "maybe", "Row 12: correct is 'maybe'.*True or False"),
    ],
)
def test_a_bad_cell_is_named(column, value, message):
    trials = simulated(cl.Discrimination()).astype({column: object})
    trials.loc[12, column] = value
    with pytest.raises(ValueError, match=message):
        cl.fit_discrimination(trials)


def test_a_wrong_table_is_explained():
    trials = simulated(cl.Discrimination())
    with pytest.raises(ValueError, match=r"no column 'base_r'.*'baser'"):
        cl.fit_discrimination(trials.rename(columns={"base_r": "baser"}))
    with pytest.raises(TypeError, match=r"session\.bisection"):
        cl.fit_bisection(cl.Session("s", None))
    with pytest.raises(ValueError, match="needs single trials"):
        cl.fit_discrimination(trials.drop(columns="correct"), "likelihood")
