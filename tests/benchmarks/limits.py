"""What `load` spends on refusing files past its limits, and on ten times the rows below them.

`python -m tests.benchmarks.limits` takes two minutes, on Linux. Each load has its own process,
and is measured by its CPU time, so a busy machine matters little. Memory is the process's peak.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
import warnings
import zipfile
from pathlib import Path

from corrlab.loading import limits
from tests.benchmarks import report

SECONDS, MEGABYTES = 2, 300
SIZES = (20_000, 200_000)
PAST = limits.ROWS + 1
# With a note this long, a million rows come close to the limit of bytes too.
NOTE = "x" * 55
OPENINGS = (
    '{"format":"corrlab-journal","version":2,"kind":"session","participant":"a","session":"s",'
    '"seed":1}\n{"kind":"attempt","attempt":1,"task":"estimation","settings":{},"seed":1,"order":1}\n'
)


def trials(count, note=""):
    for n in range(count):
        yield {"r": n % 97 / 100, "response": n % 89 / 100, "note": note}


def as_csv(count, note=""):
    return "r,response,note\n" + "".join(
        "{r},{response},{note}\n".format(**t) for t in trials(count, note)
    )


def as_json(count, note=""):
    return json.dumps(list(trials(count, note)), separators=(",", ":"))


def as_results(count):
    """As JATOS saves them: a line for each person."""
    return "".join(
        f'{{"data":{as_json(100)},"context":{{"workerId":{n}}}}}\n' for n in range(-(-count // 100))
    )


def as_journal(count):
    row = '"rows":[{"r":0.5,"response":0.4}],"measured":{}'
    return OPENINGS + "".join(
        f'{{"kind":"trial","attempt":1,"trial":{n},{row}}}\n' for n in range(count)
    )


def as_workbook(count, columns=2):
    from tests.loading.files import with_xml, workbook

    cells = "".join(f'<c r="{chr(65 + at)}{{0}}"><v>0.5</v></c>' for at in range(columns))
    rows = "".join(map(f'<row r="{{0}}">{cells}</row>'.format, range(2, count + 2))).encode()
    book = workbook(data=[["r", "response"]])
    return with_xml(book, lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))


def as_zip(files):
    from tests.loading.files import zipped

    return zipped(files)


def bomb(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml" if path.suffix == ".xlsx" else "a.csv", "")
        with archive.open("zeros", "w") as member:
            for _ in range(limits.ZIP_BYTES // 10**7 + 1):
                member.write(bytes(10**7))


def folder(path):
    path.mkdir()
    for n in range(limits.FILES + 1):
        (path / f"{n}.csv").touch()


def nested():
    content = as_csv(1)
    for _ in range(limits.ZIP_DEPTH + 1):
        content = as_zip({"inner": content})
    return content


REFUSED = {
    "rows.csv": lambda _: as_csv(PAST, NOTE),
    "rows-utf-16.csv": lambda _: as_csv(PAST, NOTE[:30]).encode("utf-16"),
    "rows.json": lambda _: as_json(PAST, NOTE),
    "rows-jatos.txt": lambda _: as_results(PAST),
    "rows.jsonl": lambda _: as_journal(PAST),
    "rows.xlsx": lambda _: as_workbook(PAST),
    "rows-10-columns.xlsx": lambda _: as_workbook(PAST, 10),
    "rows.csv.zip": lambda _: as_zip({"a.csv": as_csv(PAST, NOTE)}),
    "cells.csv": lambda _: ",".join(f"c{n}" for n in range(999)) + "," + as_csv(200_000),
    "cells.json": lambda _: json.dumps([{"r": 0.5, f"c{n}": 1} for n in range(20_000)]),
    "bytes.csv": lambda _: bytes(limits.FILE_BYTES + 1),
    "bytes.csv.zip": lambda _: as_zip({"a.csv": bytes(limits.FILE_BYTES + 1)}),
    "unpacked.zip": bomb,
    "unpacked.xlsx": bomb,
    "files.zip": lambda _: as_zip(dict.fromkeys(map(str, range(4 * limits.FILES)), "")),
    "files-500,000.zip": lambda _: as_zip(dict.fromkeys(map(str, range(500_000)), "")),
    "files": folder,
    "depth.zip": lambda _: nested(),
}
LOADED = {
    "CSV": as_csv,
    "JSON": as_json,
    "JATOS results": as_results,
    "journal": as_journal,
    "xlsx": as_workbook,
}


def load(path):
    """In the child: the CPU seconds, peak megabytes, rows and problems of one load."""
    import openpyxl  # noqa: F401

    from corrlab import load

    start = time.process_time()
    try:
        with warnings.catch_warnings(action="ignore"):
            data = load(path)
        rows, said = len(data.estimation), " ".join(data.problems["problem"])
    except ValueError as error:
        rows, said = 0, str(error)
    # getrusage would count the parent's memory too.
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    print(json.dumps([time.process_time() - start, int(peak) * 1024 / 1e6, rows, said]))


def measure(path, content):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    command = [sys.executable, "-m", "tests.benchmarks.limits", path]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def main():
    report.heading(report.named("openpyxl"))
    for name, make in REFUSED.items():
        with tempfile.TemporaryDirectory() as scratch:
            seconds, megabytes, rows, said = measure(path := Path(scratch, name), make(path))
        assert (rows, "the limit" in said) == (0, True), said
        assert ("MB" in said) == name.startswith(("bytes", "unpacked")), said
        goal, met = f"{SECONDS} s, {MEGABYTES} MB", seconds <= SECONDS and megabytes <= MEGABYTES
        report.row(f"Refusing {name}", f"{seconds:.2f} s, {megabytes:.0f} MB", goal, met)
    for name, make in LOADED.items():
        with tempfile.TemporaryDirectory() as scratch:
            small, large = (measure(Path(scratch, "file"), make(size)) for size in SIZES)
        assert (small[2:], large[2:]) == ([SIZES[0], ""], [SIZES[1], ""])
        times = large[0] / small[0]
        measured = f"{small[0]:.2f} s and {large[0]:.2f} s: {times:.1f} times"
        report.row(
            f"{SIZES[0]:,} and {SIZES[1]:,} rows of {name}", measured, "10 times", times < 13
        )


if __name__ == "__main__":
    load(sys.argv[1]) if sys.argv[1:] else main()
