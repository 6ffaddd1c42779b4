"""The write-up of a lab that nobody has done."""

import re

import pytest

import corrlab as cl
from corrlab.sessions.attempt import Attempt
from tests.own_tasks import Always, sides, taller
from tests.reports.test_write_up import ADAPTIVE, SCREEN, as_a_person, cited, person

pytestmark = pytest.mark.lengthy
TASKS = [
    ADAPTIVE,
    cl.Discrimination(exposure_ms=100, feedback=False),
    cl.Bisection("1A"),
    cl.Reproduction("bar"),
    cl.Estimation(visibility=True),
]
# The sentences that only answers can support.
OF_DATA = re.compile(
    r"data (hold|come)|collected|finished|passed\.$|tested for|response time|simulated", re.I
)


def sentences(text):
    return re.split(r"(?<=[.?”])\s+(?=[A-Z“])", text)


@pytest.mark.parametrize("task", TASKS, ids=repr)
def test_the_procedure_is_in_the_words_of_the_later_report_and_claims_no_data(task):
    before, session = cl.write_up(task), as_a_person(task, person())
    after = cl.write_up(session)
    procedure = before.methods.split("\n\n", 2)[2].split("Analysis plan.")[0]
    *described, length = sentences(procedure.strip())
    # Conditions are listed in the order that they first came, which is random.
    new = [
        text for text in described if text not in after.methods and "conditions were" not in text
    ]
    assert described
    assert new == []
    claims = [text for text in sentences(before.methods) if OF_DATA.search(text)]
    assert [text for text in claims if "52 trials had passed" not in text] == []
    assert cited(before) == cited(after)
    assert list(before.dictionary["column"]) == list(after.dictionary["column"])
    assert ("up to 4 sets" in length) == (task.name == "discrimination")
    if task.protocol == "short" and task.name == "discrimination":
        assert "depended on the answers" in length
    else:
        assert re.search(r"\d+", length)[0] == re.search(r"data hold (\d+)", after.methods)[1]


def test_a_lab_has_its_groups_orders_questions_and_plan_and_nothing_is_written(tmp_path):
    age = cl.Question("How old are you?", between=(18, 99))
    groups = {"A": [age, ADAPTIVE, sides()], "B": cl.Discrimination("rainbow", "adaptive")}
    lab = cl.Lab(groups, consent="May we?", results=False, folder=tmp_path)
    text = cl.write_up(lab).methods
    for expected in [
        "had 2 groups",
        "in 2 orders from a Latin square",
        "The group “B” had discrimination with “rainbow”.",
        "not shown their results",
        "number from 18 to 99",
        "Each asked “Which side has more?”",
        "The main measure is the share of right answers",
        "The trials differ in “left”",
        "The groups will be compared on each person's mean JND",
    ]:
        assert expected in text
    assert text == cl.write_up(lab).methods
    assert list(tmp_path.iterdir()) == []
    fixed = cl.write_up(cl.Lab([ADAPTIVE, sides()], counterbalance=False)).methods
    assert "“scatter”, then the task “dots”" in fixed


def test_a_lab_of_questions_alone_and_a_task_without_its_brackets():
    assert "“Why?”" in cl.write_up(cl.Lab(cl.Question("Why?"))).methods
    with pytest.raises(TypeError, match="brackets"):
        cl.write_up(cl.Bisection)


def test_a_threshold_study_is_described_before_and_after():
    task = taller(length=20, size=(120, 80), units="mm", checks=[{"right_answer": "left"}])
    before = cl.write_up(cl.Lab([cl.calibrate(), task]))
    assert cited(before) == ["Watson 2017"]
    for expected in ["bank card", "120 × 80 millimetres", "geometric mean", "will be left out"]:
        assert expected in before.methods
    assert "were checked" not in before.methods
    attempt = Attempt(task, person())
    while attempt.sequence.trial:
        attempt.record(attempt.sequence.number, 1, SCREEN)
    after = cl.write_up(attempt.session).methods
    for expected in ["1 who were checked, 1 failed", "hold 40 trials", "no calibration applied"]:
        assert expected in after
    assert "filled the space" not in after


def test_the_methods_name_the_keys_that_vary_and_their_values():
    cells = [{"mark": mark, "noise": noise} for mark in ("line", "point") for noise in (1, 4)]
    task = sides([cell | {"n": n, "same": 1} for n, cell in enumerate(cells * 4)])
    for source in (task, cl.simulate(task, Always("left"))):
        text = cl.write_up(source).methods
        assert "in “mark” (line and point), “noise” (1 and 4) and “n” (16 values)." in text
        assert "“all”" not in text


@pytest.mark.filterwarnings("ignore:.*only approximate until")
def test_a_size_in_degrees_is_approximate_unless_a_calibration_comes_first():
    task = sides(size=(12, 5), units="deg")
    for tasks in ([task], [task, cl.calibrate()], [sides(), cl.calibrate(), task]):
        assert "only approximate" in cl.write_up(cl.Lab(tasks)).methods
    for tasks in ([cl.calibrate(), task], [sides(size=(480, 240))]):
        assert "approximate" not in cl.write_up(cl.Lab(tasks)).methods
