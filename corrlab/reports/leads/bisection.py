"""The correlation that looks halfway to a person."""

from collections.abc import Iterator

import pandas as pd

from corrlab import published
from corrlab.models import changes
from corrlab.models.correlation import laws
from corrlab.models.correlation.fechner.fit import BisectionFit
from corrlab.models.correlation.fechner.wording import ONLY_ROUGH
from corrlab.models.result import ESTIMATE
from corrlab.plots.card import PEOPLE, YOU, Bar, Card
from corrlab.reports.leads.parts import NO_STUDY, guessed, show, sign, study
from corrlab.reports.questions import Guess
from corrlab.reports.record import GUESSED


def lead(fit: BisectionFit, table: pd.DataFrame, guess: Guess, card: Card) -> Iterator[str]:
    halfway = fit.curves[fit.curves["g"] == 0.5].iloc[0]
    r, low, high = halfway[ESTIMATE].astype(float).round(6)
    table = table[table["condition"] == halfway["condition"]]
    way = sign(table)
    yield f"To you, a correlation of {way * r:z.2f} looks halfway between none and a perfect one."
    seems = f"The real halfway is {way / 2}"
    if low > 0.5:
        yield f"{seems}, so correlations look weaker to you than they are."
    elif high < 0.5:
        yield f"{seems}, so correlations look stronger to you than they are."
    else:
        yield f"Allowing for luck, that could be the real halfway, {way / 2}."
    if ONLY_ROUGH in fit.summary:
        yield "Your answers varied a lot, so this is only rough."
    captions = [
        (0.0, "None\nr = 0"),
        (way * r, f"Your halfway\nr = {way * r:z.2f}"),
        (way, f"Perfect\nr = {way}"),
    ]
    show(card, table, "The middle one looks halfway to you", captions)

    bars = [Bar(YOU, r), *guessed(guess)]
    guesses = [
        f"{GUESSED} {bar.value:.2f} for your halfway, and in the task it was {r:.2f}."
        for bar in bars[1:]
    ]
    if paper := published.laws(halfway["condition"]):
        bars.append(Bar(PEOPLE, float(laws.physical(0.5, b=paper.b_est))))
        yield f"For people in {study(paper.source)}, {bars[-1].value:.2f} looked halfway."
    else:
        yield NO_STUDY
    yield from changes.caution(table)
    yield from guesses
    card.heading(f"The {'correlation' if way > 0 else 'strength'} that looks halfway")
    card.bars(bars, 1, (0.5, "A perfect eye: 0.5"))
