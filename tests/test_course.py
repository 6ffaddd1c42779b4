"""The notebooks are one course: alike in shape, linked, and answered."""

import re

import nbformat
import pytest

from tests import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def text(path):
    """Its cells in order, with each line of code marked by `>>>`."""
    cells = nbformat.read(path, as_version=4).cells
    return "\n".join(
        re.sub("(?m)^", ">>> ", cell.source) if cell.cell_type == "code" else cell.source
        for cell in cells
    )


def numbers(markdown, heading):
    """Those of the list, or of the questions in code, under the heading."""
    section = re.search(rf"(?ms)^## {heading}.*?(?=^## |\Z)", markdown)[0]
    return [int(number) for number in re.findall(r"(?m)^(?:>>> +.)?(\d+)\. ", section)]


@each_notebook
def test_a_notebook_has_each_part_of_a_lesson_in_order(path):
    parts = {
        "minutes": r"^\*\*\d+ minutes",
        "objectives": r"By the end you will.*\n\n- .+\n- ",
        "prediction": r"^## Predict$",
        "task's code": r"^>>> .*cl\.(run\((?!question)|simulate|recompute)",
        "result": r"^## (Explain|Compare)$",
        "questions": r"^## Questions$",
    }
    rest = text(path)
    for part, pattern in parts.items():
        found = re.search(pattern, rest, flags=re.MULTILINE)
        assert found, f"No {part}, or not in its place."
        rest = rest[found.end() :]


@each_notebook
def test_every_question_has_an_answer(path):
    answers = (ROOT / "docs" / "answers.md").read_text(encoding="utf-8")
    asked = numbers(text(path), "Questions")
    assert len(asked) >= 2
    assert asked == numbers(answers, path.name[:2]) == list(range(1, len(asked) + 1))


@each_notebook
def test_whatever_a_student_is_asked_has_a_place_for_the_answer(path):
    assert not re.search(r'(?i)write down|Session\("', text(path))
    assert "cl.Question(" in text(path)


def test_the_start_page_leads_to_every_notebook_and_no_link_is_broken():
    links = [set(re.findall(r"\]\((\S+\.ipynb)\)", text(path))) for path in NOTEBOOKS]
    assert links[0] == set().union(*links) == {path.name for path in NOTEBOOKS[1:]}


def test_the_start_page_gives_each_notebooks_own_minutes():
    rows = re.findall(r"(?m)^\| \[.*\]\((.*)\) \|.*\| (\d+) \|$", text(NOTEBOOKS[0]))
    assert [name for name, _ in rows] == [path.name for path in NOTEBOOKS[1:10]]
    for name, minutes in rows:
        assert f"**{minutes} minutes" in text(ROOT / "notebooks" / name)
