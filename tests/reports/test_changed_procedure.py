"""What fits, results, plans and write-ups say of a procedure that a researcher changed."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import corrlab as cl
from corrlab.experiments.experiment import EXPERIMENTS
from corrlab.experiments.observer import Study
from corrlab.models import changes
from corrlab.models.groups import designs
from corrlab.models.groups.fit import Found
from corrlab.reports.classroom import page, projector
from corrlab.reports.classroom.room import classroom
from corrlab.reports.results import result_html
from corrlab.sessions.attempt import Attempt
from corrlab.simulation import assumptions
from corrlab.simulation.observer import PLANNING
from corrlab.simulation.studies import draw_people, give_task

pytestmark = pytest.mark.lengthy

BOTH = ["above", "below"]
CHANGED = "a changed procedure"


def table_of(task, k=0.2, seed=0):
    return cl.simulate(task, cl.Observer(k, 0.9, seed)).table(task.name)


def people(task, ks, seed=0):
    tables = [table_of(task, k, seed + n).assign(participant=f"p{n}") for n, k in enumerate(ks)]
    return pd.concat(tables, ignore_index=True)


def spoken(text):
    return {float(r) for r in re.findall(r"(?:[Nn]ear|[Aa]t|from) r = (\d\.\d+)", text)}


def test_an_observers_k_and_b_are_recovered_through_own_bases():
    task = cl.Discrimination(bases=[0.25, 0.55, 0.85], directions=BOTH, repeats=6)
    params = cl.fit_discrimination(table_of(task, 0.25)).params.set_index("parameter")
    for name, truth, within in [("k", 0.25, 0.06), ("b", 0.9, 0.06)]:
        assert params.at[name, "low"] < truth < params.at[name, "high"]
        assert params.at[name, "estimate"] == pytest.approx(truth, abs=within)


@pytest.mark.parametrize("bases", [[0.85], [0.75, 0.85]])
def test_results_keep_to_the_bases_that_were_tested(bases):
    task, r = cl.Discrimination(bases=bases, repeats=4 // len(bases)), bases[0]
    trials = people(task, [0.3] * 6).assign(simulated=False)
    fit = cl.fit_discrimination(trials)
    assert fit.curves["r"].agg(["min", "max"]).tolist() == [bases[0], bases[-1]]
    assert fit.curves["estimate"].iloc[0] == pytest.approx(0.3 * (1 / 0.9 - r), rel=0.2)
    assert fit.observers["b"].count() == (6 if len(bases) > 1 else 0)
    room = classroom(SimpleNamespace(discrimination=trials))
    standings = " ".join(words for _, words in EXPERIMENTS["discrimination"].standings(fit))
    own = result_html("discrimination", trials[trials["participant"] == "p0"])
    for text in (fit.summary, standings, own, projector.slides(room), page.results_html(room)):
        assert r in spoken(text) <= set(bases)
    assert EXPERIMENTS["discrimination"].predicted(fit).empty
    group = cl.fit_group(trials)
    assert bool(group.findings.get(Found.ONE_BASE)) == (len(bases) == 1)
    assert ("no k or b" in group.summary) == (len(bases) == 1)


@pytest.mark.parametrize("high", [[0.9], [0.7, 0.9]])
def test_groups_with_different_bases_give_one_line_together(high):
    tasks = [cl.Discrimination(bases=bases, repeats=2) for bases in (0.3, high)]
    each = [table_of(tasks[n % 2], 0.25, n).assign(participant=f"p{n}") for n in range(8)]
    fit = cl.fit_discrimination(pd.concat(each))
    line = fit.curves[fit.curves["method"] == "likelihood"].set_index("r")["estimate"]
    assert line[[0.3, 0.9]].tolist() == pytest.approx([0.203, 0.053], rel=0.25)
    assert set(fit.excluded["reason"]) == {"practice"}


def test_designs_are_compared_at_the_one_base_that_was_tested():
    task = cl.Discrimination(bases=0.8, repeats=3)
    tables = [people(task, [k] * 8, 10 * n) for n, k in enumerate([0.2, 0.4])]
    found = cl.compare_designs(pd.concat([tables[0], tables[1].assign(condition="coarse")]))
    (pair,) = found.differences.itertuples()
    assert pair.ratio_low < 0.5 < pair.ratio_high < 1
    assert found.ranking["scatter"][0] == pytest.approx(0.2 * (1 / 0.9 - 0.8), rel=0.2)
    assert found.ranking["staircase"].isna().all()
    assert found.findings.get(designs.Found.COMPARED).numbers == {"r": 0.8, "is_mean": False}
    assert not found.findings.get(designs.Found.NOT_TESTED_THERE)
    assert "the JND at r = 0.8 was" in found.summary
    low = people(cl.Discrimination(bases=0.2, repeats=2), [0.2] * 2).assign(condition="low")
    apart = cl.compare_designs(pd.concat([tables[0], low]))
    assert apart.findings.get(designs.Found.NOT_TESTED_THERE)
    assert "do not rely on this" in apart.summary


@pytest.mark.parametrize(
    ("task", "words"),
    [
        (cl.Discrimination(protocol="adaptive", trials=40, feedback=False), "40 trials; no feedb"),
        (cl.Bisection(instructions="Be quick."), "other instructions"),
        (cl.Estimation(feedback=True), "feedback"),
    ],
    ids=["discrimination", "bisection", "estimation"],
)
def test_a_result_from_a_loaded_file_says_what_was_changed(task, words, tmp_path):
    table_of(task).to_csv(tmp_path / "own.csv", index=False)
    table = cl.load(tmp_path / "own.csv").table(task.name)
    lead, method = result_html(task.name, table).split("<details>")
    assert f"{CHANGED} ({words}" in lead
    assert f"{CHANGED} ({words}" in method
    assert not re.search("did better|finer than|worse than|closer than|further off", lead + method)
    if task.name == "discrimination":
        assert "assumes that the changes to the procedure made no difference" in method
    usual = table_of(type(task)(protocol=task.protocol))
    assert not EXPERIMENTS[task.name].fit(usual).findings.get(changes.Found.CHANGED)
    mixed = EXPERIMENTS[task.name].fit(pd.concat([table, usual.assign(participant="other")]))
    assert mixed.findings.get(changes.Found.CHANGED)["pooled"]
    assert "pool different procedures" in mixed.summary


def test_only_the_papers_task_can_replicate_the_paper():
    def verdict(**options):
        return cl.fit_group(people(cl.Discrimination(**options), [0.2] * 8))

    untold, translated = verdict(feedback=False), verdict(instructions={"Pause": "Halt"})
    assert untold.findings.get(Found.OTHER_TASK)
    assert not untold.findings.all(Found.INSIDE, Found.OUTSIDE, Found.VERDICT)
    assert translated.findings.all(Found.INSIDE, Found.OUTSIDE)
    assert not translated.findings.all(changes.Found.CHANGED, Found.OTHER_TASK)
    assert "can neither replicate the paper nor fail to" in untold.summary
    assert "this group's interval" in translated.summary


def test_estimates_of_high_correlations_alone_say_nothing_of_a_half():
    table = people(cl.Estimation("scatter", rs=[0.8, 0.81, 0.82] * 20), [0.2] * 2)
    fit = cl.fit_estimation(table)
    assert fit.params["estimate"].notna().all()
    assert fit.at_half.empty
    assert EXPERIMENTS["estimation"].flags(table[~table["practice"]].dropna(subset="item")).empty
    assert "r = 0.5" not in result_html("estimation", table[table["participant"] == "p0"], 0.4)


def test_the_write_up_describes_each_procedure_that_ran(tmp_path):
    session, observer = cl.Session("me", tmp_path), cl.Observer(0.2, 0.9, 0)
    for task in [
        cl.Discrimination(),
        cl.Discrimination(bases=[0, 0.95], directions=BOTH, repeats=2, feedback=False),
        cl.Discrimination(protocol="adaptive", trials=30, instructions={"Pause": "Halt"}),
        cl.Bisection(instructions="Take\nyour time."),
        cl.Estimation("scatter", rs=[0.1, 0.5, 0.9] * 3, feedback=True),
    ]:
        attempt = Attempt(task, session)
        while trial := attempt.sequence.trial:
            attempt.save(attempt.sequence.number, trial.ask(observer), {})
    text = cl.write_up(cl.load(tmp_path)).methods
    for together in [
        ["Following Rensink (2017), the protocol had three", "Feedback followed for 1000 ms"],
        [
            "adapted from Rensink (2017), the protocol had 3 staircases, from above r = 0 and "
            "0.95, and from below r = 0.95.",
            "done 2 times over",
            "0.1, or as much as fitted",
            "Staircases finished: 6.",
            "only practice had feedback",
        ],
        ["The 30 pairs", "instructions were translated or reworded"],
        ["adapted from Rensink (2017), the observer set", "replaced by: “Take your time.”"],
        ["3 values of r (0.10 to 0.90)", "researchers' own", "real r was shown for 1500 ms"],
    ]:
        (paragraph,) = (each for each in text.split("\n\n") if together[0] in each)
        assert all(words in paragraph for words in together)
    assert text.count("Feedback") == text.count("The instructions were") == 2


def test_the_write_up_of_simulated_answers_names_a_change_of_feedback():
    def methods(task):
        return cl.write_up(cl.simulate(task, cl.Observer(0.2, 0.9, 0))).methods

    assert "give no feedback" in methods(cl.Discrimination(feedback=False))
    assert "give feedback" in methods(cl.Estimation(feedback=True))
    assert "feedback" not in methods(cl.Discrimination())


@pytest.mark.parametrize("bad", ['"bases": "x"', '"bases": [[], null]', '"directions": {"a": 1}'])
def test_edited_settings_break_no_report(bad):
    table = table_of(cl.Discrimination()).assign(settings=f'{{"protocol": "short", {bad}}}')
    fit = cl.fit_discrimination(table)
    assert not fit.findings.get(changes.Found.CHANGED)["pooled"]
    assert CHANGED in fit.summary
    assert (
        "not ones that this version" in cl.write_up(SimpleNamespace(discrimination=table)).methods
    )


@cl.design
def piloted_rings(canvas, x, y):
    canvas.stroke_circles(canvas.width * x, canvas.height * (1 - y), 3)


def test_a_plan_takes_the_spread_of_effects_from_a_pilot_of_two_designs():
    old, new = (cl.Discrimination(d, "adaptive", trials=60) for d in ("scatter", piloted_rings))
    factors = np.exp(0.6 * np.array([-1, 1] * 5))

    def planned(ks):
        both = pd.concat([people(old, [0.25] * 10), people(new, ks, 10)]).assign(simulated=False)
        made = cl.plan(new, people=20, studies=100, pilot=both, progress=False)
        found = re.search(r"effect_spread = ([\d.]+) \(from the pilot's 10 people", made.summary)
        ends = re.search(r"only roughly: it could well be from ([\d.]+) to (\d\.\d+)", made.summary)
        assert "adaptive discrimination (60 trials) within" in made.summary
        assert made.minutes == pytest.approx(2 * 68 * 2.2 / 60)
        return float(found[1]), float(ends[1]), float(ends[2]), made.power["power"][0]

    steady, varied = planned([0.25] * 10), planned(0.25 * factors)
    assert steady[0] < 0.3 < varied[0]
    assert 0 < varied[1] < 0.6 < varied[2]
    assert steady[3] > varied[3] + 0.2


@pytest.mark.slow
@pytest.mark.parametrize("task", [cl.Discrimination(protocol="adaptive"), cl.Bisection()])
def test_a_large_pilot_recovers_the_true_spread_of_effects(task):
    study = Study.of(task, within=True, k=0.25, b=0.9, effect=0.2, spread=0.5, effect_spread=0.35)
    rng = np.random.default_rng(1)
    k, b = draw_people(study, (250,), rng)
    fitted = give_task(study, k.ravel(), b.ravel(), rng)[0].reshape(2, -1)
    first, second = map(PLANNING[task.name].scores, fitted)
    assert assumptions.spread_of_effects(first - second, study)[0] == pytest.approx(0.35, abs=0.08)


def test_a_plan_gives_its_observers_the_tasks_own_staircases():
    task = cl.Discrimination(bases=0.8, feedback=False)
    made = cl.plan(task, people=10, studies=100, progress=False)
    trials = made.minutes * 60 / (1.5 + 0.3) / 2 - 8
    assert 24 < trials < 52
    assert "(base r = 0.8; no feedback)" in made.summary
