"""Small files, built as other programs build them."""

import csv
import io
import json
import zipfile

import openpyxl

R = {"r": "true_r", "response": "rating"}
RS = [0.2, 0.4, 0.6, 0.8]


def ratings(person, **more):
    """Four trials, whose ratings end in the person's number."""
    return [{"true_r": r, "rating": round(r - 0.1 + person / 100, 2), **more} for r in RS]


def jspsych(rows):
    """jsPsych adds these to every row."""
    plugin = {"trial_type": "html-slider-response"}
    return [plugin | row | {"trial_index": at} for at, row in enumerate(rows)]


def rated(*people):
    return [[trial["rating"] for trial in ratings(person)] for person in people]


def answers(loaded):
    """Each participant's estimates."""
    people = loaded.estimation.groupby("participant", sort=False)["response"]
    return {who: own.tolist() for who, own in people}


def problems(loaded):
    return "\n".join(loaded.problems["problem"])


def written(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def as_rows(trials):
    names = list({name: None for trial in trials for name in trial})
    return [names, *([trial.get(name, "") for name in names] for trial in trials)]


def as_csv(trials):
    return written(as_rows(trials))


def jspsych_csv(trials):
    """Every cell is quoted, objects are JSON, and a null is spelt out."""
    rows = ([c if isinstance(c, str) else json.dumps(c) for c in row] for row in as_rows(trials))
    return written(rows, quoting=csv.QUOTE_ALL)


def json_lines(values):
    return "".join(f"{json.dumps(value)}\n" for value in values)


def workbook(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if change:
            change(sheet)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def with_xml(book, change):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        return zipped({name: change(archive.read(name)) for name in archive.namelist()})


def save(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder
