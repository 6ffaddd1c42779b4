"""Install everything that the tests need into .venv, and run them. Arguments go to pytest.

It needs only Python: `python3 tests/run.py`.
"""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LAUNCH = """
from playwright.sync_api import sync_playwright
with sync_playwright() as playwright:
    playwright.chromium.launch().close()
"""


def system_chromium():
    """The path of an installed Chromium, or None to use Playwright's own."""
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    return os.environ.get("CORRLAB_CHROMIUM") or next(filter(None, found), None)


def succeeds(*command, **options):
    return subprocess.run(command, cwd=ROOT, check=False, **options).returncode == 0


def get_chromium():
    if system_chromium() or succeeds(PYTHON, "-c", LAUNCH, capture_output=True):
        return True
    # Debian's package brings the system libraries that Playwright's download leaves out.
    if shutil.which("apt-get") and os.geteuid() == 0:
        install = ("apt-get", "install", "-y", "-qq", "chromium", "fonts-dejavu-core")
        if succeeds("apt-get", "update", "-qq") and succeeds(*install) and system_chromium():
            return True
    downloaded = succeeds(PYTHON, "-m", "playwright", "install", "chromium")
    return downloaded and succeeds(PYTHON, "-c", LAUNCH)


def main():
    if not PYTHON.exists():
        venv.create(ROOT / ".venv", with_pip=True)
    options = ["--quiet", "--no-compile"]  # Few of the modules are used, and compile on first use.
    if not succeeds(PYTHON, "-m", "pip", "install", *options, "--editable", ".[test]"):
        return "Could not install corrlab. It needs Python 3.11 or later; pip's reason is above."
    if not get_chromium():
        return "Could not get Chromium. Install it, or set CORRLAB_CHROMIUM to its path."
    # Browser tests spend much of their time waiting, so three workers suit two cores.
    env = {"OPENBLAS_NUM_THREADS": "1"} | dict(os.environ)
    env.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [PYTHON, "-m", "pytest", "--numprocesses=3", "--dist=worksteal", *sys.argv[1:]]
    return subprocess.run(command, cwd=ROOT, env=env, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
