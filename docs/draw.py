"""Draw each picture that directly follows a block of Python in the manual, from that very block.

Run `python -m docs.draw` from the project's folder, with any pages to limit it to. A figure is
saved as it is. A widget is opened in a real JupyterLab and photographed.
"""

import ast
import contextlib
import io
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from corrlab.widgets.host import Host
from tests.browser.lab import TASKS, Notebook, Server, chromium
from tests.manual import PAGES, examples

DPI = 130
NARROW_DPI = 190  # This is for a figure under four inches wide, whose text is small.
SETTLE_MS = 1500  # A canvas is painted some time after its widget appears.
LAPTOP, TALL = {"width": 1400, "height": 720}, {"width": 1400, "height": 1600}
# A chart to redraw starts empty, so these keys raise its bars.
KEYS = {
    "task-reproduction.png": [
        key for height in (12, 5, 17, 9) for key in [*["ArrowUp"] * height, "ArrowRight"]
    ]
}


def save(png, path):
    """Write a picture with at most 256 colours, which makes its file several times smaller."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    method = Image.Quantize.MAXCOVERAGE  # The others turn white slightly grey, or drop rare hues.
    picture.quantize(256, method, dither=Image.Dither.NONE).save(path, optimize=True)
    print(f"{path.name}: {path.stat().st_size // 1000} kB", flush=True)


def shown_by(code, variables):
    """Run a block, and return the value of its last line, as a notebook would show it."""
    *before, last = ast.parse(code).body
    if not isinstance(last, ast.Expr):
        return exec(code, variables)
    exec(compile(ast.Module(before, []), "example", "exec"), variables)
    return eval(compile(ast.Expression(last.value), "example", "eval"), variables)


def png_of(figure):
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=DPI if figure.get_figwidth() > 4 else NARROW_DPI)
    return file.getvalue()


def open_book(server, browser, *cells):
    book = Notebook(server, browser, *cells, "pass").open()
    book.page.add_style_tag(content=".Toastify { display: none }")  # Jupyter offers its news there.
    return book


def photograph(book, code, keys):
    """Run code in the notebook, and photograph its output. A task is taken to its first trial."""
    is_gallery = "cl.gallery" in code.splitlines()[-1]
    book.page.set_viewport_size(TALL if is_gallery else LAPTOP)
    book.run_instead(code)
    output = book.page.locator(".jp-Cell-outputArea .jp-OutputArea-output:visible").last
    output.wait_for()
    if "Traceback" in output.inner_text():
        raise RuntimeError(output.inner_text())
    book.page.wait_for_timeout(SETTLE_MS)
    if book.page.locator(TASKS).count():
        book.start()
        book.next_trial()
        for key in keys:
            book.press(key)
        return book.stage.screenshot()
    return (output.locator("canvas").first if is_gallery else output).screenshot()


def draw(page, server, browser):
    variables, book, not_yet_in_book = {}, None, []
    blocks = examples(page)
    while blocks and not blocks[-1][1]:
        blocks.pop()
    for code, path in blocks:
        shown = shown_by(code, variables)
        not_yet_in_book.append(code)
        if isinstance(shown, Host):
            shown.stop()
        elif path and isinstance(shown, Figure):
            save(png_of(shown), path)
        elif path:
            book = book or open_book(server, browser, "import corrlab")
            save(photograph(book, "".join(not_yet_in_book), KEYS.get(path.name, [])), path)
            not_yet_in_book.clear()
    if book:
        book.page.context.close()
        server.stop_kernels()


def main():
    pages = [Path(name).resolve() for name in sys.argv[1:]] or PAGES
    with (
        tempfile.TemporaryDirectory() as home,
        Server(Path(home)) as server,
        chromium() as browser,
    ):
        for page in pages:
            with contextlib.chdir(tempfile.mkdtemp(dir=home)):
                draw(page, server, browser)


if __name__ == "__main__":
    main()
