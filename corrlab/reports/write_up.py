"""`cl.write_up`: methods, references and a data dictionary, from what was run or is planned.

This file writes the overview and puts the paragraphs in order. methods.py writes the others, and
planned.py those that only a study with no data has.
"""

import platform
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import version

import pandas as pd

from corrlab._version import __version__
from corrlab.experiments.experiment import EXPERIMENTS
from corrlab.experiments.facts import Paper, facts, observers, present
from corrlab.presentation.html import render
from corrlab.presentation.result import SIMULATED
from corrlab.presentation.words import counted, listed, quoted
from corrlab.reports import methods, planned
from corrlab.reports.dictionary import dictionary
from corrlab.sessions.data import tables_of
from corrlab.sessions.session import Session
from corrlab.stimuli.user_drawing import LABEL
from corrlab.tasks.lab import Lab
from corrlab.tasks.question import Question
from corrlab.tasks.skip import Skip
from corrlab.tasks.task import Task, check_task

NOTHING = "There are no answers to write up yet. Do a task, and write up again."
TO_ADD = (
    "Add what the data cannot tell: who took part, consent and ethics, the room and screens, and "
    "how you analysed the answers."
)
TO_ADD_BEFORE = (
    "Add what the lab cannot tell: your hypotheses, who will take part and how many (cl.plan "
    "helps), when you will stop, ethics, and the room and screens. Change any part of the analysis "
    "plan that you do not mean to follow."
)
TO_DESCRIBE = (
    " Describe what your own code drew for {}: how it looked, the number of points or marks, any "
    "library such as Matplotlib, and any cue that corrlab warned of."
)
HTML = """<h3>Methods</h3>{{ methods|paragraphs }}
{% if citations %}<h3>References</h3>{{ citations|join("\\n")|paragraphs }}{% endif %}
{% if not dictionary.empty %}
<details><summary>Data dictionary</summary><table class="{{ no_math }}">
<tr>{% for name in dictionary %}<th style="text-align: left">{{ name }}</th>{% endfor %}</tr>
{% for row in dictionary.to_numpy() %}
<tr>{% for cell in row %}<td style="text-align: left">{{ cell }}</td>{% endfor %}</tr>
{% endfor %}
</table></details><p class="{{ no_math }}"><em>{{ _to_add }}</em></p>
{% endif %}"""


@dataclass(frozen=True, repr=False, eq=False)
class WriteUp:
    """A draft of a study's methods, as `cl.write_up` returns it.

    Attributes
    ----------
    methods : str
        Plain text, with a blank line between paragraphs.
    citations : list of str
        The full reference of each paper that it cites.
    dictionary : pandas.DataFrame
        A row for each column of each table that has answers.

        - ``table``, ``column``: which column this is.
        - ``type``: what it holds, such as "text" or "whole number".
        - ``meaning``: what it means.
        - ``filled``: how many rows have a value in it.
        - ``rows_from``: "corrlab", "elsewhere" or "both". Unless it is "corrlab", check that the
          name means the same in the other program.

    Examples
    --------
    >>> import corrlab as cl
    >>> session = cl.simulate(cl.Bisection(), cl.Observer(k=0.21, b=0.9))  # Simulated answers.
    >>> draft = cl.write_up(session)
    >>> draft.dictionary.set_index("column").at["r", "type"]
    'number'
    """

    methods: str
    citations: list[str]
    dictionary: pd.DataFrame
    _to_add: str = TO_ADD

    def __repr__(self) -> str:
        references = ["References", *self.citations] if self.citations else []
        prompt = [] if self.dictionary.empty else [f"[{self._to_add}]"]
        return "\n\n".join([self.methods, *references, *prompt])

    def _repr_html_(self) -> str:
        return render(HTML, **vars(self))


def write_up(data: object) -> WriteUp:
    """Draft the methods of a report, with its references and a data dictionary.

    Parameters
    ----------
    data : Session, Loaded, Group, Lab or task
        Given answers, the text says only what their rows record: tasks, options, trials,
        calibration, measured timing and versions. It names no participant. Another program's rows
        get counts alone, and only a session gives the viewing distance. Given a lab or a task, it
        drafts the methods and the analysis plan before anyone has taken part, for a preregistration
        or an ethics form.

    Returns
    -------
    WriteUp
        The draft. Add what corrlab cannot know, such as who took part, ethics, the room and your
        hypotheses.

    See Also
    --------
    Session.export : Write an archive that holds this draft with the answers.
    plan : Find how many people to test.

    Examples
    --------
    >>> import corrlab as cl
    >>> draft = cl.write_up(cl.Lab([cl.Bisection()]))
    >>> any("Rensink" in citation for citation in draft.citations)
    True
    """
    if isinstance(data, type) and issubclass(data, Task):
        check_task(data)
    if isinstance(data, Lab | Task):
        return _before(data if isinstance(data, Lab) else Lab(data))
    tables = tables_of(data)
    if not tables:
        raise TypeError(
            f"write_up takes a lab, a session, or what load or simulate_group returned, and not "
            f"{type(data).__name__}. Write cl.write_up(session), or "
            'cl.write_up(cl.load("corrlab-data")) for everyone.'
        )
    tables = {task: table for task, table in tables.items() if len(table)}
    known = {task: facts(table, task) for task, table in tables.items() if task in EXPERIMENTS}
    paragraphs = _paragraphs(known, data) if known else [[NOTHING]]
    return _written(paragraphs, dictionary(tables), TO_ADD + _to_describe(known))


def _before(lab: Lab) -> WriteUp:
    rehearsal = planned.Rehearsal(lab)
    paragraphs = [*planned.paragraphs(rehearsal), [_software()]]
    columns = dictionary(rehearsal.tables).assign(filled=0)
    return _written(paragraphs, columns, TO_ADD_BEFORE + _to_describe(rehearsal.known))


def _written(given: Iterable[methods.Paragraph], columns: pd.DataFrame, to_add: str) -> WriteUp:
    paragraphs = list(map(list, given))
    texts = (" ".join(part for part in parts if isinstance(part, str)) for parts in paragraphs)
    citations = [paper.value for paper in Paper if any(paper in parts for parts in paragraphs)]
    return WriteUp("\n\n".join(filter(None, texts)), citations, columns, to_add)


def _to_describe(known: Mapping[str, pd.DataFrame]) -> str:
    """A reminder, because rows name an author's own design, channel or task but do not show it."""
    names = (
        name
        for rows in known.values()
        for name in present(rows.loc[rows["ours"], "channel" if "channel" in rows else "display"])
    )
    own = dict.fromkeys(filter(LABEL.fullmatch, names))
    return TO_DESCRIBE.format(quoted(own)) if own else ""


def _paragraphs(known: Mapping[str, pd.DataFrame], data: object) -> Iterator[methods.Paragraph]:
    """`known` has each task's rows, as `facts` returns them."""
    trials, tables = methods.all_trials(known), tables_of(data)
    seen = trials[trials["ours"] & ~trials["simulated"]]
    if trials["simulated"].any():
        yield [SIMULATED, "Models were given the values as numbers, and saw no pictures."]
    yield [
        *_overview(trials, getattr(data, "problems", None)),
        *methods.order_sentences(seen),
        *methods.skip_sentences(tables.get(Skip.name)),
    ]
    records = data.journal.records if isinstance(data, Session) else []
    yield methods.displays(seen, records)
    for task, rows in known.items():
        for _, own in rows.groupby(["simulated", "options"]):
            yield from methods.task_paragraphs(own, EXPERIMENTS[task])
    yield methods.question_sentences(tables.get(Question.name))
    if len(seen):
        yield methods.apparatus(seen, records)
    yield [_software()]


def _software() -> str:
    libraries = [f"{name} {version(name)}" for name in ("NumPy", "SciPy", "pandas")]
    software = f"corrlab {__version__}, with Python {platform.python_version()}"
    return f"This account was generated by {software}, {listed(libraries)}."


def _overview(trials: pd.DataFrame, problems: object) -> Iterator[str]:
    yield f"The data come from {listed(observers(own) for _, own in trials.groupby('simulated'))}."
    for simulated, own in trials[trials["ours"]].groupby("simulated"):
        versions = present(own["corrlab"])
        if versions and (own["corrlab"] == "").any():
            versions.append("an unrecorded version")
        software = f"corrlab {listed(versions)}" if versions else "an unrecorded version of corrlab"
        some = "" if trials["ours"].all() else f" of {observers(own)}"
        if simulated:
            yield f"The simulated answers{some} were made with {software}."
        else:
            yield f"The answers{some} were collected with {software}{_dates(own['time'])}."
    for lab, own in trials[trials["ours"] & (trials["lab"] != "")].groupby("lab"):
        sizes = own[own["group"] != ""].groupby("group")["person"].nunique()
        groups = [f"“{group}” (n = {size})" for group, size in sizes.items()]
        split = f", in the group{'s' if len(groups) > 1 else ''} {listed(groups)}" if groups else ""
        people = counted(own["person"].nunique(), "observer")
        yield f"The lab {quoted([lab])} gave its tasks to {people}{split}."
        sizes = own[own["section"] != ""].groupby("section")["person"].nunique()
        if sections := [f"“{section}” (n = {size})" for section, size in sizes.items()]:
            yield f"It ran in the section{'s' if len(sections) > 1 else ''} {listed(sections)}."
    if isinstance(problems, pd.DataFrame) and len(problems):
        yield f"Loading reported {counted(len(problems), 'problem')}, so some data may be missing."


def _dates(times: pd.Series) -> str:
    days = pd.to_datetime(times, errors="coerce", format="ISO8601", utc=True).dropna()
    if days.empty:
        return ""
    first, last = (f"{day:%Y-%m-%d}" for day in (days.min(), days.max()))
    return f", on {first}" if first == last else f", from {first} to {last}"
