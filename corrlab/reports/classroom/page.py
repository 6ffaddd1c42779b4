"""A class's results as HTML: the parts of the teacher's view, the saved report and students' pages.

The markup is in the templates beside this file. Only `people_html` and the title of a student's
page write an id. Elsewhere a student is known by `mark`, which is their place on the roster.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from corrlab._disk import save_as
from corrlab._values import digest
from corrlab._version import __version__
from corrlab.experiments.experiment import EXPERIMENTS
from corrlab.loading.loaded import problem_lines
from corrlab.presentation.html import paragraphs, render, render_file
from corrlab.presentation.result import SIMULATED, Audience
from corrlab.presentation.slides import mark, svg
from corrlab.reports import questions
from corrlab.reports.classroom import groups
from corrlab.reports.classroom.excerpt import Excerpt
from corrlab.reports.classroom.question_slides import question_slides
from corrlab.reports.classroom.room import HIDDEN, Classroom, Progress
from corrlab.reports.classroom.roster import ABOUT
from corrlab.reports.results import result_html
from corrlab.sessions.journal import file_name
from corrlab.sessions.register import id_key
from corrlab.sessions.student import Student
from corrlab.tasks.question import Question
from corrlab.tasks.registry import TASKS
from corrlab.tasks.skip import Skip


def status_html(room: Classroom, problems: pd.DataFrame | None = None) -> str:
    """Which class it is, and how many have finished. `problems` is None if no files were read."""
    return render_file("reports/classroom/status.html", room=room, problems=problems)


def results_html(room: Classroom, excerpt: Excerpt | None = None) -> str:
    """The figures with their findings, and each student's own sentences, which start hidden."""
    students = excerpt.findable(room) if excerpt else list(room.roster.index)
    figures: list[tuple[str, Figure | None, str]] = [
        (
            groups.question(found, units),
            groups.figure(found, 9.4, 3.6),
            "\n".join([groups.answer(found), *groups.details(found)]),
        )
        for units, compared in (("classes", room.between), ("groups", room.comparisons))
        for found in chain.from_iterable(compared.values())
    ]
    for heading, figure in room.figures(students):
        figures.append((heading, figure, str(figure.get_label()) if figure else ""))
    for slide in question_slides(room):
        if isinstance(slide, str):
            figures.append((slide, None, ""))
        else:
            figures.append((slide.question, slide.figure, f"{slide.sentence} {slide.detail}"))
    fits = [(EXPERIMENTS[task].title, fit) for task, fit in room.fits.items()]
    values = {"room": room, "figures": figures, "fits": fits, "checks": partial(_checks, room)}
    return render_file(
        "reports/classroom/results.html", **values, students=students, mark=mark, svg=svg
    )


def _checks(room: Classroom, who: str, number: int) -> str:
    """Numbers by which finder.js knows a student's id when it is typed, so no page need hold it.

    Those after the semicolon ignore case and spacing. Someone who knows or guesses an id can find
    its curve, so nothing else about a student may be shown by them.
    """
    ids = dict.fromkeys([who, *room.people[who].ids])
    exact = [_hash(f"{number} {each}") for each in ids]
    loose = [_hash(f"{number} {id_key(each).upper()}") for each in ids]
    return ";".join(" ".join(map(str, own)) for own in (exact, loose))


def _hash(text: str) -> int:
    """FNV-1a, which finder.js has too. A browser has no SHA for a page that came by plain HTTP."""
    value = 0x811C9DC5
    for byte in text.encode(errors="replace"):
        value = (value ^ byte) * 0x01000193 % 2**32
    return value


def people_html(
    room: Classroom,
    problems: pd.DataFrame | None,
    *,
    hide_ids: bool,
    requests: Sequence[str] = (),
    everyone: Sequence[Student] = (),
    excerpt: Excerpt | None = None,
) -> str:
    """All that can name a student: the roster, what they wrote, and the problems with files.

    There is a button for each of the teacher's `requests` that applies to a student. An entry can
    be merged with any of `everyone`.
    """
    # Those who need the teacher's attention come first.
    people = room.roster.sort_values(
        ["flagged", "finished"], ascending=[False, True], na_position="first"
    )
    people["finished"] = people["finished"].map({True: "yes", False: "no"}).astype(object)
    columns = [name for name in people if name not in ABOUT]
    if people["group"].count():
        columns.insert(0, "group")
    if (people["skipped"] != "").any():
        columns.append("skipped")
    if excerpt:
        people = people.loc[excerpt.listed(list(people.index))]
    answers = questions.latest(room.tables.get(Question.name)).dropna(subset="answer")
    folds = [
        (digest(prompt)[:16], prompt, own) for prompt, own in answers.groupby("prompt", sort=False)
    ]
    return render_file(
        "reports/classroom/people.html",
        problems=[] if problems is None else problem_lines(problems),
        hide_ids=hide_ids,
        rows=people.astype(object).where(people.notna(), "").to_dict("index"),
        people=room.people,
        requests=requests,
        everyone=sorted((one for one in everyone if not one.removed), key=lambda one: one.label),
        columns={name: name.capitalize() if name in (*TASKS, *ABOUT) else name for name in columns},
        unlisted=len(room.roster) - len(people),
        answers=folds,
        opened=excerpt.opened if excerpt else [name for name, *_ in folds],
    )


def page(room: Classroom, problems: pd.DataFrame | None, *, hide_ids: bool = False) -> str:
    """The saved report: one file that needs no other.

    With `hide_ids` it is fit to share. It has no id, flag, written answer or name of a file.
    """
    room = room.anonymous if hide_ids else room
    title = "Class results (simulated)" if room.simulated else "Class results"
    body = results_html(room) + people_html(room, problems, hide_ids=hide_ids)
    return _document(title, status_html(room, problems), body, is_report=True, is_shared=hide_ids)


def _document(title: str, top: str, body: str, *, is_report: bool, is_shared: bool) -> str:
    """A whole page. A report has a box in which a student types their code."""
    values = {"title": title, "top": top, "body": body, "version": __version__}
    return render_file(
        "reports/classroom/page.html", **values, is_report=is_report, is_shared=is_shared
    )


def write_pages(
    room: Classroom, folder: Path, *, hide_ids: bool = False, progress: Progress = iter
) -> None:
    """Save `student_pages` in a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, html in student_pages(room, hide_ids=hide_ids, progress=progress):
        save_as(folder / name, html.encode())


def student_pages(
    room: Classroom, *, hide_ids: bool, progress: Progress = iter
) -> Iterator[tuple[str, str]]:
    """The file name and the HTML of a page for each student, with their work in order of time.

    With `hide_ids`, students have the numbers that the shared report tells them. Their pages then
    have no flags or skips, and no answers to questions but their predictions.
    """
    room = room.anonymous if hide_ids else room
    by_task = {task: dict(list(t.groupby("participant"))) for task, t in room.tables.items()}
    warning = paragraphs(SIMULATED) if room.simulated else ""
    for number, who in enumerate(progress(list(room.roster.index)), 1):
        tables = {task: people[who] for task, people in by_task.items() if who in people}
        name = f"student-{number}" if hide_ids else file_name(who).removesuffix(".jsonl")
        top = paragraphs(room.name) + warning + paragraphs(room.roster.at[who, "flags"])
        parts = sorted(_student_parts(tables, hide_ids), key=lambda part: part[0])
        body = "".join(html for _, html in parts) or paragraphs("There are no answers to show.")
        yield f"{name}.html", _document(who, top, body, is_report=False, is_shared=hide_ids)


def _student_parts(tables: Mapping[str, pd.DataFrame], hide_ids: bool) -> Iterator[tuple[str, str]]:
    """The time and the HTML of each of one student's answers, skips and results."""
    asked = questions.in_order(tables.get(Question.name))
    for row in questions.latest(asked).itertuples():
        answer = HIDDEN if hide_ids and pd.isna(row.predicts) else row.answer
        yield str(row.time), questions.answer_html(row.prompt, answer)
    if Skip.name in tables and not hide_ids:
        for time, title in tables[Skip.name].reindex(columns=["time", Skip.name]).to_numpy():
            yield str(time), render("<h2>{{ title }}: skipped</h2>", title=title)
    for task in sorted(tables.keys() & EXPERIMENTS.keys()):
        known = tables[task].reindex(columns=["attempt", "time", "progress", "condition"])
        for _, about in known.groupby("attempt", dropna=False):
            trials, names = tables[task].loc[about.index], about["condition"].dropna().unique()
            heading = next((title for title, _ in EXPERIMENTS[task].parts(trials)), "")
            if len(names) == 1:
                heading += f": {names[0]}"
            if (done := about["progress"].max()) < 1:
                heading += f" (stopped at {int(100 * done)}%)"
            try:
                guess = questions.guess_about(asked, task, trials)
                result = result_html(task, trials, guess, Audience.CLASS)
            except ValueError as error:
                result = paragraphs(f"These answers cannot be fitted. {error}")
            yield str(about["time"].iloc[0]), render("<h2>{{ text }}</h2>", text=heading) + result
