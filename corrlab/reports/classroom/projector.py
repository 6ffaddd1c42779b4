"""A class's results as slides: one question, one picture and one sentence each, and no ids.

Each experiment makes its own slides, and question_slides.py those of questions. This file adds the
class's progress and its comparisons. The HTML of `slides` is for projector.js. It has no script or
style, and its pictures are `data:` images.
"""

import base64
from collections.abc import Iterator

from corrlab._values import digest
from corrlab.experiments.experiment import EXPERIMENTS, Slide
from corrlab.presentation import style
from corrlab.presentation.html import render
from corrlab.presentation.slides import MOST_LINES, SIZE, svg, with_key
from corrlab.reports.classroom import groups
from corrlab.reports.classroom.question_slides import people_axes, question_slides
from corrlab.reports.classroom.room import Classroom

SLIDE = """<section class="corrlab-slide" data-key="{{ key }}"><h2>{{ slide.question }}</h2>
{% if image %}
<img alt="{{ slide.detail or "A plot of the answer that follows." }}"
 src="data:image/svg+xml;base64,{{ image }}">
{% endif %}
<p>{{ slide.sentence }}</p>
<p class="corrlab-source">{% if room.simulated %}<strong>SIMULATED DATA</strong> {% endif %}
{{- room.name }}</p></section>"""
# The parts of the deck besides the tasks.
PROGRESS, QUESTIONS, GAPS = "progress", "questions", "gaps"


def slides(room: Classroom) -> str:
    """A <section> for each slide. If anything has no slide, a last one says what and why."""
    html, gaps = "", list(room.gaps)
    for part in (PROGRESS, *room.tasks, QUESTIONS):
        for slide in _slides(room, part):
            if isinstance(slide, str):
                gaps.append(slide)
            else:
                html += _html(slide, part, room)
    if gaps:
        html += _html(Slide(GAPS, "What is not shown?", None, " ".join(gaps)), GAPS, room)
    return html


def one_slide(room: Classroom, key: str) -> str | None:
    """The <section> with this `data-key`, or None if it takes the whole deck to tell.

    Only what this slide needs is fitted and drawn.
    """
    part = key.rpartition(" ")[0]
    for slide in _slides(room, part):
        if not isinstance(slide, str) and _key(slide, part) == key:
            return _html(slide, part, room)
    return None


def _key(slide: Slide, part: str) -> str:
    """It is short, as a slide's own key can hold a whole question."""
    return f"{part} {digest(slide.key)[:16]}"


def _html(slide: Slide, part: str, room: Classroom) -> str:
    image = slide.figure and base64.b64encode(svg(slide.figure).encode()).decode()
    return render(SLIDE, slide=slide, key=_key(slide, part), image=image, room=room)


def _slides(room: Classroom, part: str) -> Iterator[Slide | str]:
    if part == PROGRESS:
        yield _progress(room)
    elif part == QUESTIONS:
        yield from question_slides(room)
    elif part in room.tasks:
        yield from _task_slides(room, part)


def _task_slides(room: Classroom, task: str) -> Iterator[Slide | str]:
    experiment, fitted = EXPERIMENTS[task], room.fitted(task)
    if fitted.fit is None:
        return
    if experiment.slides is None:
        yield Slide(task, f"What did the {task} task find?", experiment.plot(fitted.fit))
    else:
        yield from experiment.slides(fitted.fit, fitted.names)
    for units, compared in (("groups", fitted.comparisons), ("classes", fitted.between or [])):
        for place, found in enumerate(compared):
            question, figure = groups.question(found, units), groups.figure(found, *SIZE)
            yield Slide(f"{task} {units} {place}", question, figure, groups.answer(found))


def _progress(room: Classroom) -> Slide:
    people, question = room.roster, "How many have finished?"
    if people.empty:
        return Slide("progress", question, None, "There are no answers yet.")
    known = people.dropna(subset="finished")
    if known.empty:
        sentence = f"The files of these {len(people)} do not record their progress."
        return Slide("progress", question, None, sentence)
    sentence = f"{known['finished'].sum()} of {len(known)} have finished"
    if left_out := people["left_out"].sum():
        sentence += f", and the results leave out {left_out}"
    sentence += "."
    if skipped := (people["skipped"] != "").sum():
        sentence += f" {skipped} skipped a task."
    group = known["group"].astype(object)
    group = group.fillna("No group" if group.count() else "The class").map(str)
    counts = known["finished"].groupby(group).agg(["size", "sum"]).astype(int)
    shown = counts[: 2 * MOST_LINES]
    ax = people_axes(room, style.brief(shown.index, 24))
    ax.barh(range(len(shown)), shown["size"], 0.6, color="#c9c9c9", label="Not finished")
    ax.barh(range(len(shown)), shown["sum"], 0.6, color=style.colour(0), label="Finished")
    return Slide("progress", question, with_key(ax, len(counts) - len(shown)), sentence)
