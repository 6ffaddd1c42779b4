"""Each recipe of docs/guides/load.md, on files that are laid out as its program writes them."""

import json
import re

import pytest

from tests import FIXTURES
from tests.loading.files import (
    RS,
    R,
    answers,
    as_csv,
    as_rows,
    json_lines,
    jspsych,
    jspsych_csv,
    problems,
    rated,
    ratings,
    workbook,
    written,
    zipped,
)

DOCS = (FIXTURES.parents[1] / "docs" / "guides" / "load.md").read_text(encoding="utf-8")
BOTH = dict(zip("ab", rated(1, 2), strict=True))
PEOPLE = [(1, "a"), (2, "b")]


def recipe(program):
    return eval(re.search(rf"^\| {program} \|.*`(\{{.*\}})` \|$", DOCS, re.MULTILINE)[1])


def out_of_100(person):
    return [(trial["true_r"], round(100 * trial["rating"])) for trial in ratings(person)]


def test_psychopy(load):
    files = {}
    for n, who in PEOPLE:
        trials = [{"true_r": t["true_r"], "slider.response": t["rating"]} for t in ratings(n)]
        rows = [{"welcome.keys": "space"}, *trials, {"thanks.started": 61.2}]
        name = f"data/{who}_rate_2026-03-02_10h01.22.301"
        rows = as_rows([row | {"participant": who, "session": "001"} for row in rows])
        files[f"{name}.csv"] = written([*row, ""] for row in rows).encode("utf-8-sig")
        files[f"{name}.log"] = "3.9412 \tEXP \tCreated window1\n5.0211 \tDATA \tKeypress: space\n"
        files[f"{name}.psydat"] = b"\x80\x04\x95\0\0"
    loaded = load(files, recipe("PsychoPy"))
    assert (answers(loaded), problems(loaded)) == (BOTH, "")
    assert len(load(files | {"data/c.psydat": b"\x80\x04"}, recipe("PsychoPy")).problems) == 1


def test_psychopys_notes_below_a_sheet_and_its_lists_of_one(load):
    rows = [["r", "response"], [0.2, "[0.1]"], [], ["extraInfo"], ["participant", "007"]]
    loaded = load(workbook(trials=rows))
    assert (answers(loaded), problems(loaded)) == ({"007": [0.1]}, "")


def jspsych_run(person, who):
    rows = [{"trial_type": "survey-text", "response": {"id": who}}]
    rows += [{"trial_type": "html-button-response", "stimulus": "<p>Hi,\nyou</p>", "response": 0}]
    for r, rating in out_of_100(person):
        rows += [{"trial_type": "html-keyboard-response", "true_r": r, "response": None}]
        rows += [{"true_r": r, "response": rating, "slider_start": 50}]
    return jspsych(rows)


@pytest.mark.lengthy
@pytest.mark.parametrize("save", [jspsych_csv, json.dumps])
@pytest.mark.parametrize("joined", [False, True])
def test_jspsych(save, joined, load):
    files = {f"{n}.txt": save(jspsych_run(n, who)) for n, who in PEOPLE}
    loaded = load("\n".join(files.values()) if joined else files, recipe("jsPsych"))
    assert (answers(loaded), problems(loaded)) == (BOTH, "")


@pytest.mark.parametrize("save", [as_csv, json.dumps, json_lines])
def test_lab_js(save, load):
    rows = []
    for n, who in PEOPLE:
        rows += [{"sender": "Sign in", "sender_id": "0", "code": who, "meta": {"language": "en"}}]
        for at, trial in enumerate(ratings(n)):
            shown = {"true_r": trial["true_r"]}  # A loop's parameters reach all that is within it.
            rows += [{"sender": "Cross", "sender_id": f"1_{at}_0", **shown}]
            rows += [
                {
                    "sender": "Rate",
                    "sender_id": f"1_{at}_1",
                    **shown,
                    "rating": str(trial["rating"]),
                }
            ]
            rows += [{"sender": "Trial", "sender_id": f"1_{at}", **shown}]
        rows += [{"sender": "Loop", "sender_id": "1"}, {"sender": "root"}]
    loaded = load(save(rows), recipe("lab.js"))
    assert (answers(loaded), problems(loaded)) == (BOTH, "")


def test_osweb_with_a_run_that_was_left_unfinished(load):
    def logged(person):
        return [t | {"count_logger": at, "subject_nr": 0} for at, t in enumerate(ratings(person))]

    runs = [{"data": logged(n), "context": {"jatosStudyResultId": who}} for n, who in PEOPLE]
    loaded = load(json_lines(runs), recipe("OSWeb"))
    assert (answers(loaded), problems(loaded)) == (BOTH, "")
    loaded = load(json_lines([runs[0], *logged(3), *logged(4), runs[1]]), recipe("OSWeb"))
    assert list(answers(loaded).values()) == rated(1, 3, 4, 2)
    assert problems(loaded).count("have no id") == 2


def test_a_jatos_archive_has_a_person_for_each_study_result(load):
    files = {"metadata.json": json.dumps({"data": [{"studyId": 1, "studyResults": [{"id": 1}]}]})}
    for n in (1, 2):
        parts = [{"consent": True}, ratings(n)[:2], ratings(n)[2:], []]
        for at, part in enumerate(parts):
            files[f"study_result_{n}/comp-result_{n}{at}/data.txt"] = json.dumps(part)
    expected = dict(zip(["study_result_1", "study_result_2"], rated(1, 2), strict=True))
    for saved in ({"results.jrzip": zipped(files)}, files):
        loaded = load(saved, recipe("JATOS"))
        assert (answers(loaded), problems(loaded)) == (expected, "")


def test_jatos_results_that_were_appended_trial_by_trial_or_cut_off(load):
    one, two = jspsych(ratings(1)), jspsych(ratings(2))
    loaded = load("".join(json.dumps([trial]) for trial in one + two), R)
    assert (list(answers(loaded).values()), problems(loaded)) == (rated(1, 2), "")
    loaded = load(f"{json.dumps(one)[:-20]}\n{json.dumps(two)}", R)
    assert list(answers(loaded).values()) == [rated(1)[0][:3], *rated(2)]
    assert "cut off at line 1" in loaded.problems["problem"].item()


def test_qualtrics(load):
    names = ["StartDate", "Status", "Progress", "Finished", "ResponseId", "Q1_1", "true_r"]
    labels = [
        "Start Date",
        "Response Type",
        "Progress",
        "Finished",
        "Response ID",
        "Rate",
        "true_r",
    ]
    imports = [json.dumps({"ImportId": name}) for name in names]
    given = [["R_a", 13, 0.2], ["R_b", "", ""], ["R_c", "not sure", 0.4], ["R_d", 60, 0.8]]
    rows = [["2026-03-02 10:01:22", 0, 100, 1, *row] for row in given]
    files = {"survey.zip": zipped({"Survey.csv": written([names, labels, imports, *rows])})}
    loaded = load(files, recipe("Qualtrics"))
    found = loaded.estimation.dropna(subset="response")
    assert found[["participant", "response"]].to_numpy().tolist() == [["R_a", 0.13], ["R_d", 0.6]]
    assert loaded.problems["row"].item() == 6
    assert "Q1_1 is 'not sure', but it must be a number" in problems(loaded)


def test_a_spreadsheet(load):
    rows = [["Week 3"], [], ["Name", "True r", "Rating"]]
    for n, who in PEOPLE:
        rows += [[None if at else who, *trial.values()] for at, trial in enumerate(ratings(n))]
    book = workbook(Notes=[["Typed in by"], ["me"]], Answers=rows)
    loaded = load(book, recipe("A spreadsheet"))
    assert (answers(loaded), problems(loaded)) == (BOTH, "")


def test_a_column_that_is_named_like_an_id_keeps_people_apart_unasked(load):
    loaded = load(as_csv(ratings(1, subject_id="a") + ratings(2, subject_id="b")), R)
    assert (answers(loaded), problems(loaded)) == (BOTH, "")


def test_one_file_may_hold_two_tasks(load):
    pairs = [{"base_r": r, "test_r": r + 0.1, "correct": True} for r in RS]
    loaded = load(json.dumps(pairs + ratings(1)), R)
    assert (len(loaded.discrimination), answers(loaded)) == (4, {"results": rated(1)[0]})
    assert loaded.problems.empty


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("r,response\n0.2,\n0.4,\n", "response is empty in every trial"),
        ("condition,r,response\ndots,0.2,0.1\n,0.4,0.3\n", "It has no condition"),
        ("participant,r,response\n,0.2,0.1\n", "participant column is empty"),
    ],
)
def test_an_empty_column_that_a_fit_needs_is_listed(text, cause, load):
    assert cause in load(text).problems["problem"].item()
