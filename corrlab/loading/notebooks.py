"""The journals that a saved notebook keeps in its outputs' metadata. Its code is never run."""

import json
import re
from contextlib import suppress

from corrlab.loading import journals, limits
from corrlab.loading.part import NoTrials, Part

SIGN = re.compile(r'\s*\{\s*"(cells|nbformat)"\s*:')
# Within a cell's text these quotes would have backslashes. The rest of the file is not parsed, as
# it may be large or cut short.
KEPT = re.compile(r'"corrlab"\s*:\s*\{\s*"journal"\s*:\s*(?=")')


def read(part: Part, text: str) -> None:
    """Each output has the journal as it then stood, so the longest of a session is its latest."""
    longest: dict[str, str] = {}
    damaged = 0
    for found in KEPT.finditer(text):
        damaged += 1
        with suppress(ValueError):
            journal = json.JSONDecoder().raw_decode(text, found.end())[0]
            header = journal.partition("\n")[0]
            longest[header] = max(longest.get(header, ""), journal, key=len)
            damaged -= 1
    if damaged or (longest and not text.rstrip().endswith("}")):
        part.complain("It is a damaged notebook, so some answers may be missing. Ask for it again.")
    elif not longest:
        raise NoTrials(
            "It is a notebook with no answers in it. Ask its owner to choose Run All Cells and "
            "then save it, or for the file that “Save copy” makes."
        )
    limits.check_table(sum(journal.count("\n") for journal in longest.values()))
    for journal in longest.values():
        journals.read(part, journal)
