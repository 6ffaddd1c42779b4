"""Build clean environments, and run some of the tests in each.

docs/reference/platforms.md says what each one covers.

It needs uv, and each environment's Python where uv can find it:
`python3 tests/environments.py [lowest] [latest] [binder] [firefox] [wheels]`. The last builds
nothing: it checks that other kinds of computer need no compiler.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOOLS = ["hypothesis", "nbclient", "notebook", "playwright", "pytest", "voila"]
REPORTED = """anywidget filelock ipycanvas ipykernel ipywidgets jinja2 jupyterlab lazy-loader
    matplotlib mixedlm notebook numpy openpyxl pandas scipy tqdm voila""".split()  # noqa: SIM905
# From the lock file of repo2docker 2026.4.0. postBuild upgrades none of them.
BINDER_HAS = """pip==25.2 ipykernel==7.0.1 ipywidgets==8.1.7 jupyter_server==2.17.0
    jupyterlab==4.4.9 jupyterlab_widgets==3.0.15 notebook==7.4.7""".split()  # noqa: SIM905
BROWSER = [
    "tests/browser/test_front_ends.py",
    "tests/browser/test_tablet.py",
    "tests/browser/test_explorers.py",
    "tests/browser/test_stage.py::test_a_reload_and_a_kernel_restart_carry_on_from_the_next_trial",
]
FILES = [
    "tests/sessions/test_sessions.py",
    "tests/loading/test_round_trips.py",
    "tests/test_windows.py",
]
TESTS = {
    "lowest": [*FILES, *BROWSER, "tests/plots/test_layout.py"],
    "latest": FILES + BROWSER,
    "binder": BROWSER,
    "firefox": ["-m", "browser", "-s", "tests/browser/test_firefox.py"],
}

# Windows on ARM begins at 3.12, as PyYAML has no wheel for 3.11 there.
PLATFORMS = {
    "x86_64-apple-darwin": ["3.11", "3.13"],
    "aarch64-apple-darwin": ["3.11", "3.13"],
    "x86_64-pc-windows-msvc": ["3.11", "3.13"],
    "aarch64-pc-windows-msvc": ["3.12", "3.13"],
}


def uv(*arguments, home):
    command = ["uv", *arguments, "--quiet"]
    env = os.environ | {"VIRTUAL_ENV": str(home)}
    return subprocess.run(command, cwd=ROOT, env=env, check=True, stdout=subprocess.PIPE).stdout


def activated(home):
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    scripts = home / ("Scripts" if os.name == "nt" else "bin")
    if home.name == "firefox":
        env.setdefault("CORRLAB_FIREFOX", shutil.which("firefox") or "firefox")
    return env | {"PATH": f"{scripts}{os.pathsep}{env['PATH']}", "OPENBLAS_NUM_THREADS": "1"}


def python(*arguments, home, cwd=ROOT):
    env = activated(home)
    command = [shutil.which("python", path=env["PATH"]), *arguments]
    return subprocess.run(command, cwd=cwd, env=env, check=False).returncode == 0


def lowest(home):
    uv("venv", "--python=3.11", home, home=home)
    wanted = ["--editable", ".", "ipykernel>=6.29,<7"]
    uv("pip", "install", "--resolution=lowest-direct", *wanted, home=home)


def latest(home):
    uv("venv", "--python=3.13", home, home=home)
    uv("pip", "install", "--editable", ".", "ipykernel>=7", home=home)


def binder(home):
    """As repo2docker does: the named Python with Jupyter in it, and then postBuild."""
    version = (ROOT / "binder" / "runtime.txt").read_text("ascii").strip().removeprefix("python-")
    uv("venv", f"--python={version}", home, home=home)
    uv("pip", "install", *BINDER_HAS, home=home)
    env = activated(home) | {"PIP_QUIET": "1"}
    subprocess.run([ROOT / "binder" / "postBuild"], cwd=ROOT, env=env, check=True)


def firefox(home):
    uv("venv", "--python=3.11", home, home=home)
    # Playwright 1.66 sends a command that Firefox 153 does not know.
    uv("pip", "install", "--editable", ".", "playwright==1.60.*", home=home)


def add_tools(home):
    """Install what the tests need, and leave every version that is there as it is."""
    frozen = home / "frozen.txt"
    frozen.write_bytes(uv("pip", "freeze", "--exclude=corrlab", home=home))
    uv("pip", "install", "--constraint", frozen, *TOOLS, home=home)


def describe(home):
    code = f"""import platform, importlib.metadata as m
print("Python", platform.python_version(), *(n + "=" + m.version(n) for n in {REPORTED}))"""
    python("-c", code, home=home)


def has_wheels(platform, version, extras, home):
    """pip takes the newest release even if it must be compiled, so that one must have the wheel."""
    target = ["pip", "compile", f"--python-platform={platform}", f"--python-version={version}"]
    chosen = home / "chosen.txt"
    try:
        chosen.write_bytes(uv(*target, "pyproject.toml", *extras, home=home))
        uv(*target, chosen, "--only-binary=:all:", home=home)
    except subprocess.CalledProcessError:
        return False
    return True


def wheels(home):
    found = []
    for platform, versions in PLATFORMS.items():
        for version, extras in product(versions, [[], ["--extra=test"]]):
            found.append(has_wheels(platform, version, extras, home))
            print(platform, version, *extras, "has wheels" if found[-1] else "FAILS", flush=True)
    return all(found)


def main():
    builders = {build.__name__: build for build in (lowest, latest, binder, firefox)}
    names = [*builders, "wheels"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=names, help=", ".join(names))
    parser.add_argument("--keep", type=Path, help="a folder to keep the environments in and reuse")
    parser.add_argument("--tests", nargs=argparse.REMAINDER, help="other arguments for pytest")
    options = parser.parse_args()
    if unknown := set(options.names) - set(names):
        parser.error(f"there is no environment {unknown.pop()}. Choose from {', '.join(names)}.")
    if not shutil.which("uv"):
        return "uv is not on the path. Install it: pip install uv"
    failed = []
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.names:
            print(f"== {name}", flush=True)
            if name == "wheels":
                failed += [] if wheels(Path(scratch)) else [name]
                continue
            home = (options.keep or Path(scratch)).resolve() / name
            if not home.exists():
                builders[name](home)
                add_tools(home)
            describe(home)
            tests = options.tests or TESTS[name]
            if not python("-m", "pytest", "-q", "-m", "not separate", *tests, home=home):
                failed.append(name)
    return f"Tests failed in: {', '.join(failed)}" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
