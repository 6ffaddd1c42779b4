import pytest

import corrlab as cl
from corrlab.cli import main
from corrlab.server import app
from corrlab.server.room import Room
from corrlab.sessions import edits
from tests.hosting import Line, Served, Tab

LAB = """import corrlab as cl
lab = cl.Lab([cl.Question(f"Week 1, part {n}?") for n in (1, 2, 3)], name="Week 1", section="Mon")
"""


@pytest.mark.lengthy
@pytest.mark.parametrize(("option", "section"), [([], "Mon"), (["--section", " Tue "], "Tue")])
def test_serve_takes_a_section(option, section, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lab.py").write_text(LAB)
    served = []
    monkeypatch.setattr(app, "run", lambda lab, _: served.append(lab.section))
    main(["serve", "lab.py", *option])
    assert served == [section]


@pytest.mark.lengthy
def test_serve_tells_an_edits_effects_on_the_section_that_the_teacher_chose(tmp_path):
    before = cl.Lab(cl.Question("Why?"), folder=tmp_path / "corrlab-data")
    Room(before.folder).start_section("Tuesday")
    Tab(before, "phone", "?participant=s1").write("Because.")
    with Served(tmp_path, 'lab = cl.Lab([cl.Question("Why?"), cl.Question("How?")])') as served:
        effects = Line(served.teacher).ask("look")["edits"]
        assert edits.KEPT in effects
        assert served.said.splitlines()[: len(effects)] == effects
