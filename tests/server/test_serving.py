"""A real server, and scripted people on real sockets."""

import gzip
import json
import re
import socket

import pytest
import websocket

import corrlab as cl
from corrlab.cli import main
from corrlab.presentation.headline import Common
from corrlab.server import limits
from tests.hosting import Closed, Line, Remote, Served, fetch

LAB = """
@cl.design
def rings(canvas, x, y):
    canvas.stroke_circles(x * canvas.width, (1 - y) * canvas.height, 5)

lab = cl.Lab(
    {"dots": cl.Bisection(), "<b>rings</b>": cl.Bisection(rings)},
    name="Week </title> 3",
    consent="May we?",
    debrief="It was <i>r</i>.",
)
"""
RECRUITING = ["--id-from=PROLIFIC_PID", "--keep=STUDY_ID", "--keep=SESSION_ID"]
COMPLETION = "--completion=https://recruiter.invalid/done?cc=C1&who={participant}&s={STUDY_ID}"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("served"), LAB, *RECRUITING, COMPLETION) as started:
        yield started


def joined(served, who, query="", **options):
    person = Remote(served.link, f"?PROLIFIC_PID={who}{query}", **options)
    if person.heard[-1]["type"] == "page":
        assert person.press("I agree") == ["stage"]
    person.look()
    return person


@pytest.mark.lengthy
def test_it_prints_both_links_and_how_to_open_it_to_the_room(served):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\w{4}-\w{4}-\w{4}", served.link)
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[0-9a-f]{32}", served.teacher)
    assert "To open it to the room, add --ip 0.0.0.0" in served.said


def test_the_page_is_one_small_file_that_may_load_nothing_else(served):
    status, headers, page = fetch(served.link.upper().replace("HTTP", "http"))
    assert status == 200
    assert len(page) < 150_000
    assert b"<title>Week &lt;/title&gt; 3</title>" in page
    assert not re.search(rb"https?://|recruiter", page)
    assert headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'sha256-")
    assert headers["Referrer-Policy"] == "no-referrer"
    assert gzip.decompress(fetch(served.link, **{"Accept-Encoding": "gzip"})[2]) == page


def test_nothing_is_served_without_a_key_and_no_path_is(served):
    joined(served, "someone")
    base, key = served.link.rsplit("/", 1)
    paths = ["", key[:-1], "someone.jsonl", f"{key}/someone.jsonl", f"{key}/../.host/room.json"]
    for path in [*paths, "%2e%2e/lab.py", "%ff"]:
        status, _, body = fetch(f"{base}/{path}")
        assert (status, body[:22]) == (404, b"This link is not right")


def test_a_page_of_another_site_cannot_connect(served):
    for link in (served.link, served.teacher):
        with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
            Line(link, origin="http://elsewhere.invalid")


@pytest.mark.slow
def test_a_recruited_person_does_an_own_design_and_is_sent_back(served):
    people = [joined(served, f"5f{n}%20x", "&STUDY_ID=a%26b&secret=no") for n in (1, 3)]
    for person in people:
        assert "recruiter" not in repr(person.heard)
        person.answer()
    for n, person in zip((1, 3), people, strict=True):
        html = person.result()
        assert f'href="https://recruiter.invalid/done?cc=C1&amp;who=5f{n}%20x&amp;s=a%26b"' in html
        assert "It was &lt;i&gt;r&lt;/i&gt;." in html
        assert "<img" in html
    rows = cl.load(served.folder).bisection.query("participant.str.startswith('5f')")
    assert sorted(rows["condition"].str[:5].unique()) == ["rings", "scatt"]
    assert set(rows["link_parameters"]) == {'{"STUDY_ID": "a&b"}'}


def test_someone_who_has_only_just_joined_is_not_a_problem(served):
    joined(served, "reading-the-instructions")
    joined(served, "quicker").answer(1)
    assert cl.load(served.folder).problems.empty


@pytest.mark.slow
def test_a_crowd_gets_its_sentences_first_and_the_method_on_request(served):
    crowd = [joined(served, f"crowd{n}") for n in range(6)]
    for person in crowd:
        person.answer(6)
    for person in crowd:
        screen = person.last("screen")
        person.line.send(type="answer", id=screen["id"], answer=0.8, measured={})
    firsts = [person.result() for person in crowd]
    assert all("looks halfway" in html for html in firsts)
    assert all(Common.PLOTS_TO_COME in html for html in firsts)
    for person in crowd[:2]:
        whole = person.line.ask("unfold")
        assert whole["settled"]
        assert Common.PLOTS_TO_COME not in whole["html"]
        assert "<table" in whole["html"]


@pytest.mark.parametrize("query", ["", "?PROLIFIC_PID=", "?PROLIFIC_PID={{%25PROLIFIC_PID%25}}"])
def test_a_recruits_link_with_no_id_says_so_and_offers_nobody_elses(served, query):
    joined(served, "earlier", device="e" * 32)
    person = Remote(served.link, query)
    assert "has lost your id" in person.last("page")["text"]
    assert not person.controls()
    assert "earlier" not in repr(person.heard)


def test_an_id_is_not_enough_until_the_teacher_releases_it(served):
    first = joined(served, "mine")
    first.answer(2)
    second = Remote(served.link, "?PROLIFIC_PID=mine")
    assert [message["type"] for message in second.heard] == ["page"]
    assert "in use on another device" in second.last("page")["text"]
    assert joined(served, "mine", device=first.device).last("screen")["trial"] == 3

    teacher = Line(served.teacher)
    people = teacher.ask("release", participant="mine")["people"]
    (row,) = (row for row in people if row["id"] == "mine")
    assert (row["released"], row["task"]) == (True, "bisection")
    assert row["progress"] == pytest.approx(1 / 6, abs=0.001)
    assert second.press("Try again") == ["who", "stage"]
    second.look()
    assert second.last("screen")["trial"] == 3
    with pytest.raises(Closed, match="moved to another device"):
        first.answer(1)
    for device in (first.device, None):
        assert Remote(served.link, "?PROLIFIC_PID=mine", device).heard[-1]["type"] == "page"


def test_closing_keeps_new_people_out_and_lets_the_rest_finish(served):
    inside, teacher = joined(served, "inside"), Line(served.teacher)
    asked = Remote(served.link, "?PROLIFIC_PID=asked")
    assert teacher.ask("close")["closed"]
    late = Remote(served.link, "?PROLIFIC_PID=late")
    assert "closed" in late.last("page")["text"]
    assert asked.press("I agree") == ["trouble"]
    joined(served, "inside", device=inside.device).answer(1)
    assert not teacher.ask("reopen")["closed"]
    late.press("Try again")
    assert late.press("I agree") == asked.press("I agree") == ["stage"]


@pytest.mark.slow
def test_the_participants_link_cannot_do_what_the_teachers_does(served):
    joined(served, "private").answer(2)
    for kind in ("look", "answers", "report", "close"):
        with pytest.raises(Closed):
            joined(served, f"curious-{kind}").say(kind)
    person = joined(served, "nosy")
    person.answer(1)
    person.say("download", view="v")
    assert b"nosy" in person.last("file")["data"]
    assert "private" not in repr(person.heard)
    assert b"private" in Line(served.teacher).ask("answers")["data"]


@pytest.mark.slow
def test_keys_and_addresses_are_in_no_log_journal_or_export(served):
    joined(served, "logged").answer(1)
    fetch(served.link + "x")
    with socket.create_connection(("127.0.0.1", served.port)) as raw:
        raw.sendall(f"NONSENSE {served.teacher}\r\n\r\n".encode())
        raw.recv(100)
    teacher = Line(served.teacher)
    files = [path for path in served.home.rglob("*") if path.is_file()]
    texts = [path.read_bytes() for path in files if path.name != "room.json"]
    texts += [teacher.ask("answers")["data"], teacher.ask("report")["data"]]
    for secret in (served.link[-14:], served.teacher[-32:], "127.0.0.1"):
        assert not any(secret.encode() in text for text in texts)
    assert b"127.0.0.1" not in (served.folder / ".host" / "room.json").read_bytes()
    assert not cl.load(served.folder).problems["file"].str.contains(".host", regex=False).any()


def answering(**fields):
    return lambda screen: json.dumps(
        {"type": "answer", "id": screen["id"], "answer": 0.5, "measured": {}} | fields
    )


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda _: "{", "not JSON"),
        (lambda _: "[" * 10_000, "not JSON"),
        (lambda _: "[]", "no known type"),
        (lambda _: "x" * (limits.MESSAGE_BYTES + 1), "too big"),
        (answering(measured={"participant": "another"}), "wrong fields"),
        (answering(answer=float("nan")), "wrong fields"),
        (answering(answer=[1, 2]), "not of its trial's kind"),
        (lambda s: json.dumps({"type": "more", "id": s["id"], "wanted": [[999, 0]]}), "no such"),
    ],
)
def test_a_malformed_message_ends_its_own_connection_alone(served, make, reason):
    bystander, person = (joined(served, who, device="d" * 32) for who in ("near", "faulty"))
    person.line.socket.send(make(person.last("screen")))
    with pytest.raises(Closed, match=reason):
        person.line.read()
    assert bystander.look() == ["screen"]
    assert cl.Session("faulty", served.folder).bisection.empty


def test_a_flood_is_refused(served):
    line = Line(served.link)
    line.socket.sock.sendall(websocket.ABNF.create_frame("ping", 1).format() * 3 * limits.BURST)
    frames = iter(line.socket.recv_data, None)
    assert next(data for code, data in frames if code == 8)[2:].startswith(b"Too many messages")


@pytest.mark.lengthy
def test_past_its_limits_it_says_so_and_the_teacher_still_gets_in(tmp_path):
    code = "from corrlab.server import limits\nlimits.CONNECTIONS, limits.PARTICIPANTS = 3, 2\n"
    with Served(tmp_path, code + "lab = cl.Lab(cl.Bisection())") as small:
        people = [Remote(small.link, f"?participant=s{n}") for n in range(3)]
        assert [person.heard[-1]["type"] for person in people] == ["stage", "stage", "page"]
        assert "This lab is full" in people[2].last("page")["text"]
        status, _, body = fetch(small.link)
        assert (status, body[:15]) == (503, b"Too many people")
        assert len(Line(small.teacher).ask("look")["people"]) == 2


@pytest.mark.lengthy
def test_two_processes_share_a_folder_its_links_and_its_dealing(tmp_path):
    code = """pair = [cl.Bisection(), cl.Estimation()]
lab = cl.Lab({"a": pair, "b": pair})"""
    with Served(tmp_path, code) as one, Served(tmp_path, code) as other:
        assert one.link[-14:] == other.link[-14:]
        # By their ids alone, these would all have the same group and order.
        people = [Remote((one, other)[n % 3 > 0].link, f"?participant=s{4 * n}") for n in range(8)]
        for person in people:
            person.look()
            person.answer(1)
        moved = Remote(other.link, "?participant=s0", people[0].device)
        moved.look()
        assert moved.last("screen")["trial"] == 2
    firsts = [cl.Session(f"s{4 * n}", one.folder).journal.records[1] for n in range(8)]
    dealt = [(first["group"], first["task"][0]) for first in firsts]
    assert dealt == [("a", "b"), ("b", "b"), ("a", "e"), ("b", "e")] * 2


@pytest.mark.parametrize(
    ("code", "options", "said"),
    [
        ("x = 1", [], "does not define lab"),
        ("\nlab = cl.Lab([])", [], "lab.py, line 3: ValueError: There are no tasks"),
        ("", ["--tasks", "bisection"], "not both"),
        ("", ["--ip", "room"], 'Give "0.0.0.0"'),
        ("", ["--url", "example.edu"], "like"),
        ("", ["--completion", "x{who}"], "nothing fills in"),
        ("lab = cl.Lab(cl.Bisection(), folder='lab.py/in')", [], "a folder that you can write to"),
        ("lab = cl.Lab(cl.Bisection())", ["--port", "BUSY"], "choose another port"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(code, options, said, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "lab.py").write_text(f"import corrlab as cl\n{code}")
    with socket.create_server(("127.0.0.1", 0)) as busy, pytest.raises(SystemExit):
        main(["serve", "lab.py", *(o.replace("BUSY", str(busy.getsockname()[1])) for o in options)])
    assert said in capsys.readouterr().err
