"""Draw every plot on contact sheets, to be looked at, and list the faults that a test would find.

python -m tests.plots.contact_sheets FOLDER [--width 3.4] [--way figure] [--only weber]
"""

import argparse
from pathlib import Path

from PIL import Image, ImageDraw

from tests.plots import pictures
from tests.plots.faults import faults

SHEET, CAPTION, GAP = (2150, 1750), 16, 10


def sheets(images):
    """Captioned images in columns, which are filled from the top."""
    sheet, x, y, widest = None, 0, 0, 0
    for caption, image in images:
        if y and y + CAPTION + image.height > SHEET[1]:
            x, y, widest = x + widest + GAP, 0, 0
        if sheet and x + image.width > SHEET[0]:
            yield sheet.crop(sheet.getbbox())
            sheet, x, y, widest = None, 0, 0, 0
        sheet = sheet or Image.new("RGB", (SHEET[0], 4 * SHEET[1]))
        ImageDraw.Draw(sheet).text((x + 2, y + 2), caption, fill="white")
        sheet.paste(image, (x, y + CAPTION))
        y, widest = y + CAPTION + image.height, max(widest, image.width)
    if sheet:
        yield sheet.crop(sheet.getbbox())


def images(names, width, way):
    for name in names:
        for view in pictures.views_of(name):
            with pictures.settings(width):
                found, pixels = faults(pictures.picture(name, view, way))
            for fault in found[:4]:
                print(f"{name} {view} {width} {way}: {fault}", flush=True)
            image = Image.fromarray(pixels)
            if width != min(pictures.SIZES):
                image = image.resize((2 * image.width // 3, 2 * image.height // 3), Image.LANCZOS)
            yield f"{name}, view={view}", image


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--width", type=float, nargs="*", default=[*pictures.SIZES, 0])
    parser.add_argument("--way", nargs="*", default=["figure", "plain"], choices=pictures.WAYS)
    parser.add_argument("--only", nargs="*", default=[""], help="how the plots' names begin")
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    names = [n for n in [*pictures.FITS, *pictures.SCATTERPLOTS] if n.startswith(tuple(given.only))]
    for width in given.width:
        for way in given.way if width else ["figure"]:
            for number, sheet in enumerate(sheets(images(names, width or None, way)), 1):
                sheet.save(given.folder / f"{width or 'default'}-{way}-{number}.png")
