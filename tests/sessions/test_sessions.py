import errno
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import corrlab as cl
from corrlab.sessions.attempt import Attempt
from tests import FIXTURES
from tests.people import answer

TASKS = [cl.Discrimination(), cl.Bisection(), cl.Reproduction(), cl.Estimation(visibility=True)]


@pytest.fixture
def begun(tmp_path):
    return answer(Attempt(cl.Discrimination(), cl.Session("s01", tmp_path, seed=1)), 5)


@pytest.mark.lengthy
@pytest.mark.parametrize("task", TASKS)
def test_reopening_after_every_few_answers_changes_nothing(task, tmp_path):
    straight = answer(Attempt(task, cl.Session("s", None, seed=5)), 200).table()
    while (attempt := Attempt(task, cl.Session("s", tmp_path, seed=5))).resume() is None:
        if attempt.sequence.trial is None:
            break
        answer(attempt, 4)
    varying = ["time", "session"]
    pd.testing.assert_frame_equal(
        attempt.table().drop(columns=varying), straight.drop(columns=varying)
    )


def test_an_answer_sent_twice_or_from_two_tabs_counts_once(tmp_path):
    def tab(_):
        attempt = Attempt(cl.Discrimination(), cl.Session("s", tmp_path))
        for number in range(1, 31):
            attempt.record(number, 0, {})
            attempt.record(number, 1, {})

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(tab, range(3)))
    session = cl.Session("s", tmp_path)
    assert session.discrimination["trial"].tolist() == list(range(1, 31))
    assert set(session.discrimination["choice"]) == {0}
    assert len(session.path.read_text().splitlines()) == 32


def test_a_journal_cut_at_any_byte_keeps_its_whole_trials_and_carries_on(begun, tmp_path):
    path = begun.session.path
    whole = path.read_bytes()
    last = len(whole.splitlines()[-1])
    for lost in range(2, last, 37):
        path.write_bytes(whole[:-lost])
        session = cl.Session("s01", tmp_path)
        assert len(session.discrimination) == 4
        attempt = Attempt(cl.Discrimination(), session)
        attempt.resume()
        with pytest.warns(UserWarning, match="line 7 is cut off"):
            answer(attempt, 2)
        assert session.discrimination["trial"].tolist() == [1, 2, 3, 4, 5, 6]
        assert path.read_bytes().startswith(whole[:-lost])


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: b"\xef\xbb\xbf" + text,
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: text.replace(b"\n", b"\r"),
        lambda text: b"\n" + text.replace(b"\n", b"\n\n"),
        lambda text: text.rstrip(),
    ],
)
def test_a_journal_saved_by_a_text_editor_still_resumes(begun, tmp_path, resave):
    begun.session.path.write_bytes(resave(begun.session.path.read_bytes()))
    attempt = Attempt(cl.Discrimination(), cl.Session("s01", tmp_path))
    attempt.resume()
    answer(attempt, 1)
    assert cl.Session("s01", tmp_path).discrimination["trial"].tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text.replace(b'"version":3', b'"version":4'), "version 4"),
        (lambda text: text.decode().encode("utf-16"), "UTF-16"),
        (lambda text: b"my notes\n", "does not start like"),
        (lambda text: text.replace(b'"s01"', b'"s02"'), "answers of 's02'"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_and_left_alone(begun, tmp_path, spoil, message):
    path = begun.session.path
    path.write_bytes(spoilt := spoil(path.read_bytes()))
    with pytest.raises(OSError, match=f"s01.jsonl.*{message}"):
        cl.Session("s01", tmp_path)
    assert path.read_bytes() == spoilt


@pytest.mark.parametrize("damage", [(b'"trial",', b'"Trial",'), (b'"rows"', b'"r\xe9ws"')])
def test_a_damaged_line_is_never_skipped_silently(begun, tmp_path, damage):
    begun.session.path.write_bytes(begun.session.path.read_bytes().replace(*damage, 1))
    with pytest.warns(UserWarning, match="line 3 is cut off or damaged"):
        assert len(cl.Session("s01", tmp_path).discrimination) == 4


def test_a_damaged_line_that_comes_later_is_numbered_from_the_start_of_the_file(begun):
    lines = begun.session.path.read_bytes().count(b"\n")
    with begun.session.path.open("ab") as file:
        file.write(b"\nnonsense\n")
    with pytest.warns(UserWarning, match=f"line {lines + 2} is cut off or damaged"):
        assert begun.session.journal.refresh()


def test_a_missing_trial_stops_resuming_but_not_reading(begun, tmp_path):
    lines = begun.session.path.read_text().splitlines(keepends=True)
    begun.session.path.write_text("".join(lines[:4] + lines[5:]))
    session = cl.Session("s01", tmp_path)
    with pytest.raises(OSError, match=r"Trial 3 .* missing or altered"):
        Attempt(cl.Discrimination(), session).resume()
    assert session.discrimination["trial"].tolist() == [1, 2, 4, 5]


def test_a_full_disk_loses_nothing_and_the_same_answer_can_be_saved_later(begun, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = begun.session.path.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(OSError, match=r"No space left.*Free some space"):
            answer(begun, 1)
    assert begun.session.path.read_bytes() == before
    assert len(answer(begun, 1).table()) == 6


@pytest.mark.lengthy
def test_every_id_gets_a_file_of_its_own_and_comes_back_unchanged(tmp_path):
    ids = ["007", "7", "NA", "Ann", "ann", "Zoë", "Zoé", "../x", "con", "=1+1", "'a", "x" * 300]
    for participant in ids:
        answer(Attempt(cl.Bisection(), cl.Session(participant, tmp_path / "data")), 1)
    assert len({path.name.lower() for path in (tmp_path / "data").glob("*.jsonl")}) == len(ids)
    for participant in ids:
        session = cl.Session(participant, tmp_path / "data")
        assert session.bisection["participant"].tolist() == [participant]
        path = session.export(tmp_path / "out.csv")
        (cell,) = pd.read_csv(path, dtype=str, keep_default_na=False)["participant"]
        assert not cell.startswith("=")
        assert cell.removeprefix("'") == participant


def test_an_export_has_every_row_of_every_task(tmp_path):
    session, observer = cl.Session("s", None), cl.Observer(0.2, 0.9)
    assert pd.read_csv(session.export(tmp_path / "empty.csv")).empty
    for task in TASKS:
        cl.simulate(task, observer, session)
    exported = pd.read_csv(session.export(tmp_path / "all.csv"))
    assert exported["simulated"].all()
    for task in TASKS:
        table = getattr(session, task.name).dropna(axis=1, how="all")
        own = exported[exported["task"] == task.name].reset_index(drop=True)[table.columns]
        pd.testing.assert_frame_equal(own.astype(table.dtypes), table)


def test_a_persons_attempt_never_resumes_a_simulated_one():
    session = cl.simulate(cl.Bisection(), cl.Observer(0.2, 0.9), cl.Session("s", None))
    attempt = Attempt(cl.Bisection(), session)
    attempt.resume()
    answer(attempt, 1)
    assert session.bisection["simulated"].tolist() == [True] * 7 + [False]


def test_bad_session_arguments_name_the_remedy(begun, tmp_path):
    with pytest.raises(TypeError, match="in quotes"):
        cl.Session(7)
    with pytest.raises(ValueError, match="empty"):
        cl.Session(" ")
    with pytest.raises(ValueError, match="began with seed 1"):
        cl.Session("s01", tmp_path, seed=2)
    with pytest.raises(ValueError, match=r"ends in \.csv"):
        begun.session.export(begun.session.path)
    with pytest.raises(OSError, match="Cannot save"):
        cl.run(cl.Bisection(), cl.Session("s01", begun.session.path))


def test_a_version_1_journal_opens_whole_and_resumes(tmp_path):
    path = shutil.copy(FIXTURES / "version-1.jsonl", tmp_path)
    session = cl.Session("version-1", tmp_path)
    stored = pd.read_csv(FIXTURES / "version-1.csv").drop(columns="format_version")
    exported = pd.read_csv(session.export(tmp_path / "again.csv"))
    pd.testing.assert_frame_equal(exported[stored.columns], stored)
    records = [json.loads(line) for line in Path(path).read_text().splitlines()]
    for opening in (record for record in records if record["kind"] == "attempt"):
        task = getattr(cl, opening["task"].capitalize())(**opening["settings"])
        attempt = Attempt(task, session, simulated=True)
        attempt.resume()
        done = stored.loc[stored["attempt"] == opening["attempt"], "trial"].max()
        assert (attempt.number, attempt.sequence.number) == (opening["attempt"], done + 1)
