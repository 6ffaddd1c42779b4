"""How many pictures a hall needs painted, and when, with and without `share_pictures`.

python -m tests.benchmarks.stock [--people 100]

Model observers go through the real scripts on a simulated clock, and nothing is painted.
"""

import argparse
import time
from collections import Counter

import numpy as np

import corrlab as cl
from corrlab.server.painter_process import Painter
from corrlab.server.painters import MOST_STOCKED
from corrlab.stimuli import stock
from corrlab.tasks.lab import stocked_tasks
from corrlab.tasks.screens import Ladder
from corrlab.tasks.sharing import first_in_stock
from corrlab.tasks.task import TrialSequence
from tests.benchmarks.report import heading, row

ARRIVAL_SECONDS, READING_SECONDS, TRIAL_SECONDS = 10, 8, 2.2
PRESSES, PRESS_SECONDS = 15, 0.8
WINDOW_SECONDS = 10


def dots(ax, x, y):
    ax.scatter(x, y, s=12, color="black")
    ax.set(xlim=(0, 1), ylim=(0, 1))


def keys(scene):
    return [call.picture.key for call in scene.calls if call.picture]


def needs(task, person):
    """Each picture that one person's page needs or has painted ahead, with the time."""
    rng = np.random.default_rng(person)
    eye = cl.Observer(0.21 * rng.lognormal(0, 0.35), rng.uniform(0.75, 0.97), person)
    sequence, now = TrialSequence(task, person, person), rng.uniform(0, ARRIVAL_SECONDS)
    read = None
    while (trial := sequence.trial) is not None:
        seed, answer = sequence.trial_seed, trial.accept(trial.ask(eye))
        screen = trial.screen(seed)
        if screen.notice.key != read:
            read, now = screen.notice.key, now + READING_SECONDS
        if isinstance(ladder := screen.response, Ladder):
            rung, used, last = ladder.start, Counter(), len(ladder.values) - 1
            for step in ladder.steps[:PRESSES]:
                used.update([rung, last + 1, last + 2])
                near = [min(max(rung + move, 1), last - 1) for move in (-step, step)]
                shown = [(pile, used[pile] - 1) for pile in (rung, last + 1, last + 2)]
                for pile, n in [*shown, *((pile, used[pile]) for pile in near)]:
                    yield now, *keys(ladder.picture(pile, n))
                rung = near[int(ladder.values[rung] < answer)]
                now += PRESS_SECONDS * rng.uniform(0.5, 1.5)
        else:
            ahead = keys(trial.next_in_stock(seed)) if stock.is_shared(seed) else []
            yield from ((now, key) for key in keys(screen.response.scene) + ahead)
            now += TRIAL_SECONDS * rng.uniform(0.5, 1.5)
        sequence.advance(answer)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=100)
    people = parser.parse_args().people
    heading(f"{people} model observers")
    design = cl.design(dots, matplotlib=True)
    for task in (cl.Discrimination(design, "adaptive"), cl.Bisection(design)):
        lab = cl.Lab(task, share_pictures=True)
        (shared,) = stocked_tasks(lab)
        stocked = [key for scene in first_in_stock(shared) for key in keys(scene)][:MOST_STOCKED]
        painter, start = Painter(lab), time.process_time()
        for key in stocked[:20]:
            painter.paint(0, key.steps, stock.ZOOM)
        each = (time.process_time() - start) / 20
        row(f"{task.title}: one picture", f"{1000 * each:.0f} ms of CPU")
        first = {}
        for person in range(people):
            for now, key in needs(shared, person):
                first[key] = min(now, first.get(key, now))
        own = len({key for _, key in needs(task, 0)})
        row("Pictures", f"{len(first):,} if shared, and about {own * people:,} if not")
        for label, ready in (("none", ()), (f"{len(stocked)}", set(stocked))):
            times = [now for key, now in first.items() if key not in ready]
            peak = np.bincount(np.int_(times) // WINDOW_SECONDS).max() / WINDOW_SECONDS
            text = f"{len(times):,} more, at most {peak:.0f} a second, or {peak * each:.1f} cores"
            row(f"With {label} painted beforehand", text)


if __name__ == "__main__":
    main()
