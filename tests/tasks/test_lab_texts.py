"""A whole lab in other words, in a notebook and by the link."""

import json
import pickle
import re

import pytest

import corrlab as cl
from corrlab.reports.questions import predictions
from corrlab.server.options import Options
from corrlab.server.policy import WebHostPolicy
from corrlab.server.room import Room
from corrlab.stage.policy import HostPolicy
from corrlab.tasks.instructions import LANGUAGE, for_browser
from corrlab.tasks.shared_texts import BROWSER_TEXTS, Trouble, filled
from tests.own_tasks import sides
from tests.visitor import Visitor


def shouting(tasks, **options):
    """In capitals, so that any small letter is a text that was missed."""
    texts = {
        text: re.sub(r"{\w+}", lambda blank: blank[0].lower(), text.upper())
        for text in cl.Lab(tasks).texts()
    }
    return cl.Lab(tasks, name="LAB", consent="YES?", instructions=texts, **options)


def read(message):
    """What a page or a screen would show."""
    parts = [message.get(key, "") for key in ("text", "title", "status", "prompt", "welcome")]
    parts += [control["label"] for row in message.get("rows", []) for control in row]
    for notice in message.get("notices", []):
        parts += [notice["title"], *notice["paragraphs"]]
    for option in message.get("response", {}).get("options", []):
        parts.append(option if isinstance(option, str) else option["label"])
    return " ".join(parts)


def test_a_notebooks_lab_is_translated_from_sign_in_to_closing(tmp_path, monkeypatch):
    monkeypatch.setattr(HostPolicy, "prepare", lambda self, task: None)
    monkeypatch.setattr(HostPolicy, "report", lambda self, attempts, give: give("", True))
    own = sides()
    guess = cl.Question("Which is easier?", choices=["red", "blue"], predicts=own)
    lab = shouting([guess, own], folder=tmp_path)
    visitor = Visitor(lab)
    visitor.press("BEGIN", participant="P1")
    visitor.press("I DO NOT AGREE")
    visitor.press("GO BACK")
    visitor.press("I AGREE")
    visitor.look()
    asked = visitor.last("screen")
    assert asked["words"]["Skip"] == "SKIP"
    visitor.say("answer", id=asked["id"], answer=1, measured={})
    visitor.answer(3)
    heard, visitor = visitor.heard, Visitor(lab, cl.Session("P1", tmp_path))
    visitor.look()
    resumed = visitor.last("screen")
    assert (resumed["title"], resumed["trial"]) == ("2/2 DOTS · P1", 4)
    visitor.answer()
    assert [text for text in map(read, heard + visitor.heard) if text != text.upper()] == []
    assert "YOUR CODE IS P1." in visitor.last("results")["html"]

    session = cl.Session("P1", tmp_path)
    first, second = (r for r in session.journal.records if r["kind"] == "attempt")
    assert first["lab_instructions"]["I agree"] == "I AGREE"
    assert first["lab_instructions"]["Which is easier?"] == "WHICH IS EASIER?"
    assert second["settings"]["instructions"]["Which side has more?"] == "WHICH SIDE HAS MORE?"
    assert list(predictions(session.table("question"), "own", session.own)["answer"]) == ["blue"]
    assert set(session.own["own_task"]) == {own.label}
    assert own.instructions is None
    assert len(cl.load(session.path).own) == 8


def test_the_links_pages_are_translated(tmp_path):
    lab, heard = pickle.loads(pickle.dumps(shouting(cl.Bisection(), folder=tmp_path))), []
    options = Options(completion="X1")
    visit = WebHostPolicy(
        lab, Room(tmp_path), options, lambda sent, data=b"": heard.append(sent), None
    )
    visit.receive({"type": "hello", "device": "d" * 32, "query": "?participant=P1"})
    visit.receive({"type": "agree"})
    visit.receive({"type": "ready", "unsaved": {}})
    assert [message["type"] for message in heard] == ["who", "page", "stage", "screen"]
    closing = re.sub("<.*?>", "", visit.closing(lab, "P1"))
    assert "CODE P1." in closing
    said = [*map(read, heard), closing, visit.explain(RuntimeError())]
    assert [text for text in said if text != text.upper()] == []


def test_a_bad_copy_and_a_failed_save_are_explained_in_the_labs_words(tmp_path):
    visitor = Visitor(shouting(sides(), folder=tmp_path))
    assert visitor.press("OPEN COPY", name="a{file}.txt", data=b"No answers.") == ["trouble"]
    assert visitor.last("trouble")["text"].startswith("a{file}.txt IS NOT A SAVED COPY.")
    visitor.press("BEGIN", participant="p1")
    visitor.press("I AGREE")
    visitor.look()
    path = visitor.conductor.session.path
    path.unlink()
    visitor.say("answer", id=visitor.last("screen")["id"], answer=0, measured={})
    assert visitor.last("error")["text"].startswith(f"{path} WAS MOVED")


def test_a_translation_gives_its_language_to_pages_screens_and_results(tmp_path):
    lab = cl.Lab(cl.Question("Why?"), folder=tmp_path, instructions={LANGUAGE: "pt-BR"})
    visitor = Visitor(lab)
    visitor.press("Begin", participant="p1")
    visitor.look()
    visitor.say("answer", id=visitor.last("screen")["id"], answer="Because.", measured={})
    languages = {(message["type"], message["lang"]) for message in visitor.heard}
    assert languages == {(kind, "pt-BR") for kind in ("page", "stage", "screen", "results")}
    assert visitor.last("results")["html"].startswith('<div lang="pt-BR" dir="auto">')


def test_notices_of_trouble_change_no_settings_and_keep_their_blanks():
    task, count = sides(), next(text for text in BROWSER_TEXTS if "{count}" in text)
    with pytest.warns(UserWarning, match=r"lacks \{(count|file)\}"):
        lab = cl.Lab(task, instructions={count: "Algunas.", Trouble.OPENED.value: "Abierto."})
    (step,) = lab.steps("p")
    assert step.task.settings() == task.settings()
    assert step.task.say(filled(Trouble.OPENED, file="a")) == filled(Trouble.OPENED, file="a")
    assert for_browser(step.task.say, BROWSER_TEXTS)["words"] == {}


def test_a_tasks_own_instructions_come_before_the_labs():
    tasks = [sides(instructions={"Picture 2 of 8": "Mía 2"}), sides(instructions="Mira."), sides()]
    texts = {"Picture 1 of 8": "Imagen 1 de 8", "I agree": "Acepto"}
    steps = cl.Lab(tasks, counterbalance=False, instructions=texts).steps("p")
    assert [step.task.say("Picture 1 of 8") for step in steps] == ["Mía 1", *["Imagen 1 de 8"] * 2]
    assert steps[1].task.settings()["instructions"] == "Mira."
    assert steps[1].place["lab_instructions"] == texts
    # So rewording the lab's own pages sends nobody back to the start of a task.
    assert "Acepto" not in json.dumps(steps[2].task.settings())


def test_texts_left_as_they_were_change_nothing():
    tasks = [cl.Question("Why? " * 500), sides()]
    plain = cl.Lab(tasks)
    assert cl.Lab(tasks, instructions=plain.texts()).steps("p") == plain.steps("p")


def test_another_chart_adds_only_its_cue_and_a_whole_paragraph_can_still_be_given(tmp_path):
    dots, line = cl.Bisection(), cl.Bisection("line")
    assert cl.Lab([dots, line]).texts().keys() - cl.Lab(dots).texts().keys() == {line.condition.cue}

    def first_paragraph(texts):
        visitor = Visitor(cl.Bisection(instructions=texts), cl.Session("p", tmp_path))
        visitor.look()
        return visitor.last("screen")["notices"][0]["paragraphs"][0]

    cue, english = dots.condition.cue, first_paragraph(None)
    assert first_paragraph({cue: "Mira."}) == english.replace(cue, "Mira.")
    assert first_paragraph({english: "Todo."}) == "Todo."


def test_mistakes_are_explained():
    asked = cl.Question("Why?")
    with pytest.raises(TypeError, match="Give a lab a dict"):
        cl.Lab(asked, instructions="Hola")
    with pytest.raises(ValueError, match=r"lacks \{code\}"):
        cl.Lab(asked, instructions={"Not {code}? Sign out": "¿No eres {código}?"})
    with pytest.warns(UserWarning, match=r"lab never shows 1 .* nearest is 'I agree'") as warned:
        cl.Lab(asked, instructions={"I agre": "Acepto"})
    assert warned.pop(UserWarning).filename == __file__
    with pytest.raises(ValueError, match="one task for each chart"):
        cl.Discrimination(["scatter", "line"])
