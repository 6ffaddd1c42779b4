"""Take the manual's screenshots that need more than one block of code.

Run `python -m docs.photograph` from the project's folder. CORRLAB_REFERENCE_DATA must name the
folder of public trials that contributing.md describes.
"""

import os
import tempfile
from pathlib import Path

import corrlab as cl
from corrlab.reports.results import result_html
from docs.draw import SETTLE_MS, open_book, save
from tests import ROOT
from tests.browser.lab import Server, chromium
from tests.manual import examples
from tests.real import YANG

IMAGES = ROOT / "docs" / "images"


def typical_person():
    """The trials of the one of Yang et al. (2018)'s people whose mean JND is the median."""
    path = Path(os.environ["CORRLAB_REFERENCE_DATA"]) / "yang-2018-staircases.csv"
    trials = cl.load(path, {ours: theirs for theirs, ours in YANG.items()}).discrimination
    trials = trials.assign(condition="scatter")
    ranked = trials.groupby("participant")["jnd"].mean().sort_values()
    return trials[trials["participant"] == ranked.index[len(ranked) // 2]]


def real_result(browser):
    page = browser.new_page(viewport={"width": 580, "height": 1200}, device_scale_factor=1.5)
    result = result_html("discrimination", typical_person())
    page.set_content(f'<body style="font: 14px/1.4 sans-serif">{result}')
    curve = page.locator(".corrlab-lead img").first.bounding_box()
    down_to_curve = {"x": 0, "y": 0, "width": 580, "height": curve["y"] + curve["height"] + 4}
    save(page.screenshot(clip=down_to_curve), IMAGES / "result.png")
    page.close()


def teachers_views(server, browser):
    """What the teacher's tutorial shows, from its own two cells."""
    (hosting, _), (rehearsal, _) = examples(ROOT / "docs" / "tutorials" / "teacher.md")
    book = open_book(server, browser, hosting)
    try:
        book.page.locator(".corrlab-qr svg").wait_for()
        book.page.wait_for_timeout(SETTLE_MS)
        save(book.page.locator(".corrlab-join").screenshot(), IMAGES / "teacher-host.png")

        book.run_instead(rehearsal)
        view = book.page.locator(".jp-CodeCell").last
        view.get_by_role("button", name="Project").click()
        slides = view.locator(".corrlab-projector")
        slides.locator(".corrlab-count", has_text="1 of").wait_for()
        slides.get_by_role("button", name="Next").click()  # The first only counts who has finished.
        book.page.wait_for_timeout(3 * SETTLE_MS)
        save(book.page.screenshot(), IMAGES / "teacher-projector.png")
    finally:
        book.run_instead("host.stop()")


def main():
    with (
        tempfile.TemporaryDirectory() as home,
        Server(Path(home)) as server,
        chromium() as browser,
    ):
        real_result(browser)
        teachers_views(server, browser)


if __name__ == "__main__":
    main()
