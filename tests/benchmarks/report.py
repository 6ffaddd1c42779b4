"""What the speed benchmarks print: their versions, and rows for the table in the docs."""

import os
import platform
from importlib.metadata import version

LIBRARIES = ["corrlab", "numpy", "scipy", "pandas", "matplotlib", "ipykernel", "jupyterlab"]


def heading(*others):
    """`others` are more things to name, each with its version."""
    names = [f"Python {platform.python_version()}", *map(named, LIBRARIES), *others]
    threads = os.environ.get("OPENBLAS_NUM_THREADS", "unset")
    print(f"\n{', '.join(names)}; {os.cpu_count()} cores, OPENBLAS_NUM_THREADS {threads}\n")
    print("| What | Goal | Measured | Met |\n| --- | --- | --- | --- |", flush=True)


def named(package):
    return f"{package} {version(package)}"


def row(what, measured, goal="", met=None):
    verdict = "" if met is None else "Yes" if met else "No"
    print(f"| {what} | {goal} | {measured} | {verdict} |", flush=True)
