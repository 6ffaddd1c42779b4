"""Commands in the README and the docs, as they are when pasted into each kind of shell."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from tests import ROOT

# zsh and cmd pass a comment on as arguments, and each shell continues a line in its own way.
UNSAFE = {"sh": r"#|\\$", "bat": r"#|\\$", "powershell": r"#|\\$|&&|\|\|"}
# Each shell reads what is typed. `-i` matters: zsh knows comments in a script, but not at a prompt.
SHELLS = {
    "sh": ("sh", ["-i"]),
    "bash": ("sh", ["--norc", "-i"]),
    "zsh": ("sh", ["-f", "-i"]),
    "cmd": ("bat", ["/d"]),
    "powershell": ("powershell", ["-NoProfile", "-Command", "-"]),
    "pwsh": ("powershell", ["-NoProfile", "-Command", "-"]),
}
RUN = ["python -m venv .venv", "pip install .", "corrlab lab"]


def blocks(text):
    """The language and lines of each block of code."""
    found = re.findall(r"^ *```(\w*)\n(.*?)^ *```", text, flags=re.DOTALL | re.MULTILINE)
    return [(language, code.splitlines()) for language, code in found]


def prose_of(path):
    text = path.read_text("utf-8")
    if path.suffix == ".md":
        return text
    cells = json.loads(text)["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")


def test_no_shell_block_has_what_its_shells_misread():
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("notebooks/*.ipynb")]
    faults = [
        (page.name, line)
        for page in pages
        for language, lines in blocks(prose_of(page))
        for line in lines
        if language in UNSAFE and re.search(UNSAFE[language], line)
    ]
    assert faults == []


def stand_in(path, name, fails):
    """A program that only notes its `name` and arguments."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":
        path.with_suffix(".bat").write_text(f"@>>calls echo {name} %*\n@exit /b {int(fails)}\n")
    else:
        path.write_text(f'#!/bin/sh\nprintf "%s\\n" "{name} $*" >>calls\nexit {int(fails)}\n')
        path.chmod(0o755)


@pytest.mark.lengthy
@pytest.mark.parametrize("failing", [None, "python", "pip"])
@pytest.mark.parametrize("shell", SHELLS)
def test_the_readmes_commands_can_be_pasted_and_stop_at_a_failure(shell, failing, tmp_path):
    language, options = SHELLS[shell]
    program = shutil.which(shell)
    if program is None or (language == "sh" and sys.platform == "win32"):
        pytest.skip(f"This computer does not use {shell}")
    for name in ("python3", "py"):
        stand_in(tmp_path / "path" / name, "python", fails=failing == "python")
    for name in ("pip", "corrlab"):
        for folder in ("bin", "Scripts"):
            stand_in(tmp_path / ".venv" / folder / name, name, fails=failing == name)

    def paste(line):
        (tmp_path / "calls").write_text("")
        env = os.environ | {
            "PATH": f"{tmp_path / 'path'}{os.pathsep}{os.environ['PATH']}",
            "HOME": str(tmp_path),  # For the shell's history.
            "POWERSHELL_TELEMETRY_OPTOUT": "1",
            "POWERSHELL_UPDATECHECK": "Off",
        }
        subprocess.run(
            [program, *options],
            input=f"{line}\nexit\n",
            cwd=tmp_path,
            env=env,
            text=True,
            start_new_session=True,  # Or an interactive shell would take over the terminal.
            check=False,
        )
        calls = (tmp_path / "calls").read_text().replace("\\", "/")
        return [call.strip() for call in calls.splitlines()]

    run, test = dict(blocks(prose_of(ROOT / "README.md")))[language]
    assert paste(run) == {None: RUN, "python": RUN[:1], "pip": RUN[:2]}[failing]
    assert paste(test) == ["python tests/run.py"]
