"""Each student of a class: how far they are, what they skipped, and whether they are flagged."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from corrlab.experiments.experiment import EXPERIMENTS, Experiment
from corrlab.models import stretches
from corrlab.models.changes import parsed
from corrlab.models.checks import flagged, stack
from corrlab.reports.classroom.memory import Memory
from corrlab.reports.questions import without_pages
from corrlab.sessions import credit
from corrlab.tasks.question import Question
from corrlab.tasks.registry import TASKS
from corrlab.tasks.skip import Skip

# The roster's columns about a person. Each of its other columns says how far they are in one task.
ABOUT = ("group", "skipped", "finished", "flagged", "flags", "left_out")
# The columns in which all the rows of one attempt agree.
ATTEMPT = ["participant", "session", "attempt", "settings", "group", "lab", "lab_step", "lab_tasks"]


def roster(
    tables: Mapping[str, pd.DataFrame], joined: Iterable[str] = (), memory: Memory | None = None
) -> pd.DataFrame:
    """A row for each participant: `group`, how far each task is, `finished` and `flagged`.

    `flags` says why they are flagged, and `skipped` names the tasks that they skipped. `finished`
    is missing if their files record no progress. Anyone in `joined` has a row, even with no answer.
    """
    memory = memory or Memory()
    summaries = {
        task: memory.value("roster", task, table, partial(_summary, task, table))
        for task, table in tables.items()
    }
    tables = {task: furthest for task, (furthest, _) in summaries.items()}
    answered = {who for table in tables.values() for who in table["participant"].unique()}
    people = pd.Index(sorted(answered.union(joined)), name="participant", dtype=object)
    found = pd.DataFrame({"group": None, "skipped": "", "finished": False}, index=people)
    if tables:
        attempts = stack([_attempts(task, table) for task, table in tables.items()])
        attempts = attempts.sort_values("attempt", kind="stable")
        ended = _ended_by(tables.get(Skip.name, pd.DataFrame()))
        pairs = zip(attempts["participant"], attempts["attempt"], strict=True)
        attempts["skipped"] = [pair in ended for pair in pairs]
        found["group"] = attempts.groupby("participant")["group"].last()
        for column, cells in _progress(attempts, tables):
            found[column] = cells
        found["skipped"] = _skipped(tables).reindex(people, fill_value="")
        found["finished"] = _finished(attempts, tables).reindex(people, fill_value=False)
    flags = pd.Series("", index=people, dtype=object)
    for _, kinds in summaries.values():
        for words in kinds:
            flags[words.index] += words
    flags = flags.str.strip()
    return found.assign(
        finished=found["finished"].astype("boolean"), flagged=flags != "", flags=flags
    )


def _summary(task: str, table: pd.DataFrame) -> tuple[pd.DataFrame, list[pd.Series]]:
    """All that the roster needs of a task: the rows that show progress, and each kind of flag."""
    if task not in EXPERIMENTS:
        return table.assign(rows=1), []
    flags = [
        f"{title}: " + words.astype(object) + ". "
        for title, part in EXPERIMENTS[task].parts(table)
        for words in _flags(EXPERIMENTS[task], part)
    ]
    return _furthest(task, table), flags


def _furthest(task: str, table: pd.DataFrame) -> pd.DataFrame:
    """Of an attempt's trials, only the last that got furthest, with a count of their `rows`."""
    at = stretches.starts(table, [*ATTEMPT, *filter(None, [EXPERIMENTS[task].versions])])
    rows = stretches.lengths(table, at)
    progress = table.reindex(columns=["progress"])["progress"].astype(float).fillna(-1).to_numpy()
    is_furthest = progress == np.maximum.reduceat(progress, at).repeat(rows)
    last = np.maximum.reduceat(np.where(is_furthest, np.arange(len(table)), -1), at)
    return table.iloc[last].assign(rows=rows)


def _attempts(task: str, table: pd.DataFrame) -> pd.DataFrame:
    """A row for each attempt, with its progress and the roster's `column` that it belongs in."""
    names = ["participant", "attempt", "settings", "progress", "group", "rows"]
    texts = ("settings", "group")
    known = table.reindex(columns=names).astype(dict.fromkeys(texts, object))
    versions = EXPERIMENTS[task].versions if task in EXPERIMENTS else None
    known["column"] = table[versions].map(_column, na_action="ignore") if versions else task
    found = known.groupby(["participant", "attempt", "column"], dropna=False).agg(
        rows=("rows", "sum"),
        progress=("progress", "max"),
        **{name: (name, "last") for name in texts},
    )
    return found.reset_index().assign(task=task, settings=lambda t: t["settings"].map(str))


def _column(label: str) -> str:
    """A user's task goes by its label, unless an edited file makes that another column's name."""
    return f"{label} (own task)" if label in (*ABOUT, *TASKS) else label


def _ended_by(skips: pd.DataFrame) -> set[tuple[str, object]]:
    """The participant and the number of each attempt that one of these skips ended."""
    rows = skips.reindex(columns=["participant", "settings"]).dropna().to_numpy()
    numbers = ((who, parsed(settings).get("attempt")) for who, settings in rows)
    return {(who, number) for who, number in numbers if isinstance(number, int)}


def _best(attempts: pd.DataFrame) -> pd.DataFrame:
    """Of several attempts at the same thing, the furthest counts."""
    return attempts.groupby(["participant", "task", "column", "settings"], as_index=False).agg(
        progress=("progress", "max"), rows=("rows", "sum"), skipped=("skipped", "any")
    )


def _progress(
    attempts: pd.DataFrame, tables: Mapping[str, pd.DataFrame]
) -> Iterator[tuple[str, pd.Series]]:
    """Each task's column of the roster."""
    best = _best(attempts)
    for task in tables:
        if task == Question.name:
            asked = without_pages(tables[task]).filter(["participant", "question", "settings"])
            if len(asked):
                yield task, asked.drop_duplicates().groupby("participant").size().map(str)
        elif task in EXPERIMENTS:
            for column, tries in best[best["task"] == task].groupby("column"):
                own = tries.groupby("participant").agg({"progress": "mean", "rows": "sum"})
                cells = map(_how_far, own["progress"], own["rows"])
                yield str(column), pd.Series(list(cells), own.index)


def _how_far(progress: float, rows: int) -> str:
    if np.isnan(progress):
        return f"{rows} rows"
    return "done" if progress == 1 else f"{int(100 * progress)}%"


def _skipped(tables: Mapping[str, pd.DataFrame]) -> pd.Series:
    """For each person who skipped anything, the tasks' titles."""
    if Skip.name not in tables:
        return pd.Series(dtype=object)
    step = ["session", "lab", "lab_step"]
    others = (t.reindex(columns=[*step, "progress"]) for n, t in tables.items() if n != Skip.name)
    done = {
        tuple(own) for rows in others for own in rows.loc[rows["progress"] == 1, step].to_numpy()
    }
    skips = tables[Skip.name].reindex(columns=["participant", Skip.name, *step])
    skips = skips.dropna(subset=Skip.name).drop_duplicates()
    titles: dict[str, list[str]] = {}
    for who, title, *own in skips.to_numpy():
        is_done = pd.notna(own).all() and tuple(own) in done
        titles.setdefault(who, []).append(f"{title} (done later)" if is_done else title)
    return pd.Series({who: ", ".join(own) for who, own in titles.items()}, dtype=object)


def _finished(attempts: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> pd.Series:
    """Whether each person has finished, or NA if their files do not say."""
    best = _best(attempts)
    # Outside a lab, finishing means ending all that was begun, which must be more than a question.
    who = best["participant"]
    finished = ((best["progress"] == 1) | best["skipped"]).groupby(who).all()
    finished &= (best["task"] != Question.name).groupby(who).any()
    # In a lab it goes by the gradebook's rule, with a skip as the end of its step.
    in_labs = {task: rows.dropna(subset="lab") for task, rows in tables.items() if "lab" in rows}
    tries: dict[str, list[credit.AttemptRow]] = {}
    for each in credit.lab_attempts(in_labs):
        tries.setdefault(each.participant, []).append(each)
    shares = (credit.shares(own, count_skipped=True).values() for own in tries.values())
    finished.loc[list(tries)] = np.array([min(own) == 1 for own in shares], dtype=bool)
    return finished.astype("boolean").where(best["progress"].notna().groupby(who).any())


def _flags(experiment: Experiment, table: pd.DataFrame) -> Iterator[pd.Series]:
    """For each kind of flag, a few words by participant. A flag alone leaves nobody out."""
    is_answer = ~(flagged(table, "practice") | flagged(table, "interrupted"))
    at = stretches.starts(table, ["participant", "attempt", "settings"])
    parts = table.iloc[at].filter(["participant", "attempt", "settings"]).reset_index(drop=True)
    answers = pd.Series(np.add.reduceat(is_answer.astype(int), at))
    if {"attempt", "settings"} <= set(parts):
        # Someone who did a task again is judged by their last attempt that is long enough.
        long = answers.groupby([parts["participant"], parts["attempt"]]).transform("sum")
        counted = parts["attempt"].astype(float).where(long >= experiment.fewest_rows)
        counted = counted.where(answers > 0)
        last = counted.groupby([parts["participant"], parts["settings"]]).transform("max")
        answers = answers.mask(counted < last, 0)
    enough = answers.groupby(parts["participant"]).transform("sum") >= experiment.fewest_rows
    is_judged = (enough & (answers > 0)).to_numpy().repeat(stretches.lengths(table, at))
    rows = table[is_answer & is_judged]
    if rows.empty:
        return
    if "rt_ms" in rows:
        ms = rows.groupby("participant")["rt_ms"].median()
        yield (ms[ms < experiment.rushed_ms] / 1000).map("rushed ({:.2f} s an answer)".format)
    yield experiment.flags(rows)
