import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import entropy

import corrlab as cl
from corrlab.models import adaptive, laws, weber_equivalent, weber_staircase
from corrlab.models.weber_likelihood import Likelihood
from corrlab.sessions.attempt import Attempt
from corrlab.stimuli.displays import DISPLAYS
from corrlab.tasks.discrimination import RUNS
from corrlab.tasks.procedure import Procedure
from tests.benchmarks import equivalent

TASK = cl.Discrimination(protocol="adaptive")


@pytest.fixture(scope="module")
def trials():
    return cl.simulate(TASK, cl.Observer(0.21, 0.9, seed=1)).discrimination


def past_practice(task):
    procedure = Procedure(task, seed=0, order=0)
    while not procedure.trial.status.startswith("Pair"):
        procedure.advance(getattr(procedure.trial, "right_answer", 1))
    return procedure


def pairs_when_every_seventh_is_wrong():
    procedure, pairs = past_practice(TASK), []
    while trial := procedure.trial:
        pairs.append(f"{100 * trial.base_r:.0f}-{100 * trial.test_r:.0f}")
        procedure.advance(trial.right_answer ^ (len(pairs) % 7 == 0))
    return " ".join(pairs)


# Saved sessions resume by replaying this choice, so it can never change.
PINNED = (
    "80-99 90-99 90-99 90-97 90-97 90-95 90-95 90-99 0-38 0-38 0-30 0-30 0-30 90-97 0-38 0-30 "
    "0-30 90-99 0-30 90-99 90-99 0-30 0-30 0-30 80-95 0-30 90-99 90-99 0-30 80-95 80-95 80-95 "
    "0-30 80-95 80-95 0-30 0-30 80-99 80-95 80-95 0-30 80-95 80-99 0-30 80-99 80-99 0-30 80-99 "
    "0-30 0-30 0-30 0-30 80-99 0-30 80-99 0-30 80-99 0-30 0-30 80-99 0-30 80-99 0-30 0-38 80-99 "
    "0-38 80-99 80-99 0-38 80-99 80-99 80-99 0-38 80-99 80-99 0-38 80-99 0-38 80-99 80-99"
)


def test_the_pairs_are_those_of_the_stored_format():
    assert pairs_when_every_seventh_is_wrong() == PINNED


def test_rounding_errors_do_not_change_the_pairs(monkeypatch):
    exact = adaptive._tables()
    dusty = exact * (1 + np.random.default_rng(0).normal(0, 1e-13, exact.shape))
    monkeypatch.setattr(adaptive, "_tables", lambda: dusty)
    assert pairs_when_every_seventh_is_wrong() == PINNED


@pytest.mark.parametrize("dust", [-1e-14, 0, 1e-14])
def test_a_tie_goes_to_the_earlier_pair(monkeypatch, dust):
    monkeypatch.setattr(adaptive.Belief, "information", lambda _: np.array([[0, 0.1, 0.1 + dust]]))
    assert adaptive.Belief.prior().best_pairs() == [1]


def test_each_pair_leaves_the_least_expected_entropy(trials):
    """Bayes's rule in full, for every candidate and both answers."""
    right = laws.p_correct(
        adaptive.BASE_R[:, None], adaptive.TEST_R[:, None], k=adaptive.K, b=adaptive.B
    )
    belief = np.full(1600, 1 / 1600)
    for row in trials.query("not practice").head(25).itertuples():
        joints = belief * right, belief * (1 - right)
        best = sum(joint.sum(axis=1) * entropy(joint, axis=1) for joint in joints).argmin()
        assert (row.base_r, row.test_r) == (adaptive.BASE_R[best], adaptive.TEST_R[best])
        belief = joints[not row.correct][best]
        belief = belief / belief.sum()


def test_many_observers_at_once_get_the_pairs_that_each_would_alone():
    k = np.array([[0.1], [0.2], [0.5]])
    right = laws.p_correct(adaptive.BASE_R, adaptive.TEST_R, k=k, b=0.8)
    pairs, correct, _ = adaptive.answer_all(right, np.random.default_rng(0))
    for own, answers in zip(pairs, correct, strict=True):
        belief = adaptive.Belief.prior()
        for pair, answer in zip(own, answers, strict=True):
            assert belief.best_pairs() == [pair]
            belief = belief.after(pair, answer)


def test_a_session_resumes_part_way_with_the_same_pairs(tmp_path):
    tables = []
    for name, breaks in [("whole", 0), ("broken", 1)]:
        observer = cl.Observer(0.2, 0.9, seed=3)
        attempt = Attempt(TASK, cl.Session(name, tmp_path, seed=5))
        while trial := attempt.procedure.trial:
            attempt.record(attempt.procedure.number, trial.ask(observer), {})
            if breaks and attempt.procedure.number % 30 == 0:
                attempt = Attempt(TASK, cl.Session(name, tmp_path))
                attempt.resume()
        tables.append(attempt.table()[["first_r", "second_r", "choice", "practice"]])
    pd.testing.assert_frame_equal(*tables)
    assert (~tables[0]["practice"]).sum() == 80


@pytest.mark.parametrize("task", [cl.Bisection, cl.Reproduction, cl.Estimation])
def test_other_tasks_refuse_it(task):
    with pytest.raises(ValueError, match=r"only Discrimination has\. Choose from: short, full"):
        task(protocol="adaptive")


@pytest.mark.parametrize("options", [{}, {"negative": True}, {"exposure_ms": 100}])
def test_every_display_keeps_its_size_and_the_band_fits_in_the_feedback(options):
    for display in DISPLAYS:
        screen = past_practice(cl.Discrimination(display, "adaptive", **options)).trial.screen(0)
        usual = Procedure(cl.Discrimination(display, **options), 0, 0)
        if usual.trial.status == "Screen check":
            usual.advance(1)
        scene, paper = screen.response.scene, usual.trial.screen(0).response.scene
        assert (scene.width, scene.height) == (paper.width, paper.height)
        assert len(scene.calls) == len(paper.calls)
        for option in screen.response.options:
            for call in option.feedback.scene.calls:
                x, y = call.arrays[0].T if call.name == "stroke_lines" else call.arrays[:2]
                assert 0 <= x.min() <= x.max() <= scene.width
                assert 0 <= y.min() <= y.max() <= scene.height


def test_negative_trials_are_stored_with_their_sign_and_fit_alike(trials):
    task = cl.Discrimination(protocol="adaptive", negative=True)
    falling = cl.simulate(task, cl.Observer(0.21, 0.9, seed=1)).discrimination
    assert (falling["test_r"] < 0).all()
    ours, theirs = (cl.fit_discrimination(t).params["estimate"] for t in (falling, trials))
    assert ours.tolist() == pytest.approx(theirs.tolist())


def test_the_drawn_band_narrows():
    procedure, observer, areas = past_practice(TASK), cl.Observer(0.21, 0.9, seed=2), []
    while trial := procedure.trial:
        answer = trial.ask(observer)
        if trial.status in ("Pair 3 of 80", "Pair 20 of 80", "Pair 80 of 80"):
            band = trial.screen(0).response.options[answer].feedback.scene.calls[0]
            areas.append(band.arrays[3].sum())
        procedure.advance(answer)
    assert areas[0] > areas[1] > areas[2] > 0
    assert areas[2] < areas[0] / 3


def test_the_fit_is_by_likelihood_and_compares_like_with_like(trials):
    fit = cl.fit_discrimination(trials)
    assert fit.method == "likelihood"
    assert fit.jnds.empty
    jnd = fit.curves.query("r == 0.6").set_index("method")["estimate"]
    assert f"would have measured about {jnd['staircase equivalent']:.2f}" in fit.summary
    assert "Compare that with 0.11 in Rensink (2017)" in fit.summary
    own = fit.observers.iloc[0][fit.params["parameter"]].tolist()
    assert own == pytest.approx(fit.params["estimate"].tolist())
    lines = {line.get_label(): line.get_ydata() for line in cl.plot(fit).axes[0].lines}
    assert lines["What staircases would measure"][30] == jnd["staircase equivalent"]
    assert lines["Likelihood fit, with 95% band"][30] == jnd["likelihood"]
    assert "Rensink (2017), staircase fit" in lines


def test_adaptive_trials_never_pass_for_staircases(trials):
    assert "no staircases to fit" in cl.fit_discrimination(trials, "staircase").summary
    assert cl.fit_discrimination(trials.drop(columns="jnd")).jnds.empty
    respaced = trials.assign(settings=json.dumps({"protocol": "adaptive"}, separators=",:"))
    assert cl.fit_discrimination(respaced.drop(columns="jnd")).jnds.empty
    bare = trials.query("not practice")[["condition", "base_r", "test_r", "correct"]]
    fit = cl.fit_discrimination(bare)
    assert fit.jnds.empty
    pd.testing.assert_frame_equal(fit.params, cl.fit_discrimination(trials).params)


@pytest.mark.parametrize(("k", "b"), [(0.21, 0.9), (0.4, 0.6), (0.07, 0.96)])
def test_the_staircase_equivalent_is_what_real_staircases_measure(k, b):
    luck, rows = np.random.default_rng(1).random((52, 20, 17)), []
    for person in range(20):
        for run, (base_r, direction) in enumerate(RUNS["full"]):
            staircase, draws = cl.Staircase(base_r, direction), iter(luck[:, person, run])
            while not staircase.done:
                staircase.update(next(draws) < laws.p_correct(base_r, staircase.test_r, k=k, b=b))
            rows.append((person, base_r, direction, staircase.jnd))
    jnds = pd.DataFrame(rows, columns=["participant", "base_r", "direction", "jnd"])
    assert equivalent.staircase_jnds(k, b, luck).ravel() == pytest.approx(jnds["jnd"].to_numpy())
    rs = np.array([0, 0.3, 0.6, 0.9])
    fitted = weber_staircase.line(jnds, rs)
    assert equivalent.staircase_line(k, b, luck) == pytest.approx(fitted[[2, 0]])
    tabulated = weber_equivalent.line(k, b, rs)
    many = np.random.default_rng(2).random((52, 500, 17))
    intercept, slope = equivalent.staircase_line(k, b, many)
    assert tabulated[2:] == pytest.approx(intercept - slope * rs, rel=0.025)


def test_a_group_analysis_takes_staircase_equivalents_for_those_with_no_staircases():
    tested = cl.simulate_group(TASK, people=3, seed=1).discrimination
    other = cl.simulate(cl.Discrimination(), cl.Observer(0.2, 0.9, seed=1)).discrimination
    group = cl.fit_group(pd.concat([tested, other]))
    expected = [
        *cl.fit_discrimination(tested).observers[["k_staircase", "b_staircase"]].to_numpy(),
        *cl.fit_discrimination(other, "staircase").observers[["k", "b"]].to_numpy(),
    ]
    assert group.observers[["k", "b_disc"]].to_numpy() == pytest.approx(np.array(expected))
    assert "what the papers' staircases would have measured" in group.summary
    assert len(cl.fit_group(tested).discrimination.curves)


def test_model_observers_are_recovered_and_their_intervals_cover():
    """200 observers drawn as in the benchmark, but stepped together and not through a session."""
    rng, rs = np.random.default_rng(0), np.array([0.3, 0.6, 0.9])
    k, b = np.exp(rng.uniform(*np.log([0.1, 0.5]), (200, 1))), rng.uniform(0.55, 0.97, (200, 1))
    right = laws.p_correct(adaptive.BASE_R, adaptive.TEST_R, k=k, b=b)
    found = []
    for pairs, correct in zip(*adaptive.answer_all(right, rng)[:2], strict=True):
        shown = {"base_r": adaptive.BASE_R[pairs], "test_r": adaptive.TEST_R[pairs]}
        found.append(Likelihood(pd.DataFrame(shown | {"correct": correct})).profile(rs)[2:])
    true, (estimate, low, high) = k * (1 / b - rs), np.moveaxis(found, -1, 0)
    assert np.median(np.abs(estimate / true - 1)) <= 0.17
    assert 0.90 <= np.mean((low <= true) & (true <= high)) <= 0.99
