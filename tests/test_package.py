import inspect
import re
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

import corrlab as cl
from corrlab.cli import copy_notebooks, main
from tests import ROOT
from tests.test_structure import PARTS, WIDGET_LIBRARIES

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
RELEASED = (ROOT / "tests" / "fixtures" / "public-names.txt").read_text(encoding="utf-8")
NAMES = sorted(set(cl.__all__) - {"__version__"})


def test_a_misspelt_name_is_answered_with_the_right_ones():
    with pytest.raises(AttributeError, match=r"no 'Sesion'. It has: Bisection, .*Session"):
        cl.Sesion  # noqa: B018


@pytest.mark.lengthy
def test_importing_the_package_imports_none_of_its_parts():
    code = "import sys, corrlab; print(corrlab.__version__, *sys.modules)"
    version, *loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert re.match(r"\d+\.\d+", version)
    assert not {"numpy", *(f"corrlab.{part}" for part in PARTS)} & set(loaded)


def signature(name):
    whole = inspect.signature(getattr(cl, name))
    bare = [own.replace(annotation=own.empty) for own in whole.parameters.values()]
    return f"{name}{inspect.Signature(bare)}"


def test_the_public_signatures_are_the_released_ones():
    """The fixture may gain a name or a last argument. Nothing may leave it or change."""
    assert [signature(name) for name in NAMES] == RELEASED.splitlines()


@pytest.mark.lengthy
def test_fitting_loads_no_widget_or_plotting_library():
    code = "import sys, corrlab as cl; cl.fit_bisection, cl.simulate; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not (WIDGET_LIBRARIES | {"matplotlib"}) & set(loaded.stdout.split())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Proactor event loop:RuntimeWarning")  # From ZeroMQ on Windows.
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_run_all_finishes_with_no_answers_given(path, tmp_path):
    book = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in book.cells)
    NotebookClient(book, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in book.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    for cell in book.cells:
        if cell.cell_type == "code" and cell.source.splitlines()[-1].startswith("cl.plot("):
            assert sum("image/png" in output.get("data", {}) for output in cell.outputs) == 1
        for link in re.findall(r"\]\(([\w-]+\.ipynb)\)", cell.source):
            assert path.with_name(link).exists()


def test_the_lab_never_overwrites_a_users_notebook(tmp_path, capsys):
    folder = tmp_path / "my lab"
    assert copy_notebooks(folder) == "00-start.ipynb"
    (folder / NOTEBOOKS[0].name).write_text("mine")
    (folder / NOTEBOOKS[1].name).unlink()
    copy_notebooks(folder)
    assert (folder / NOTEBOOKS[0].name).read_text() == "mine"
    assert (folder / NOTEBOOKS[1].name).read_bytes() == NOTEBOOKS[1].read_bytes()
    assert capsys.readouterr().out.count("Kept your") == 1


def test_a_folder_that_cannot_be_made_is_explained(tmp_path, capsys):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit):
        main(["lab", str(tmp_path / "file" / "lab")])
    assert "Name a folder that you can write to" in capsys.readouterr().err
