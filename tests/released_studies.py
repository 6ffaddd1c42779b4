"""The studies that made `fixtures/3f99c89` and `fixtures/65e51ec`.

A drawing function's source text feeds its fingerprint and its task's seed, so these functions
must stay as they are, letter for letter. The Matplotlib ones give their own limits, ticks, sizes
and colours, so that their fingerprints depend on no font or default style.
"""

import json
from pathlib import Path

import corrlab as cl

RELEASE = Path(__file__).parent / "fixtures" / "3f99c89"
TEXTS = RELEASE / "translated-texts.json"


def rings(canvas, x, y):
    canvas.stroke_style = "navy"
    canvas.stroke_circles(x * canvas.width, (1 - y) * canvas.height, 3)


def ticks(canvas, x, y):
    canvas.fill_rects(x * (canvas.width - 2), y * (canvas.height - 12), 2, 12)


def squares(ax, x, y):
    ax.scatter(x, y, s=12, c="#004488", marker="s", linewidths=0)
    ax.set(xlim=(-0.1, 1.1), ylim=(-0.1, 1.1), xticks=[0, 1], yticks=[0, 1], xlabel="Height")


def width(canvas, value):
    canvas.fill_rect(0, canvas.height / 2, 2 + value * (canvas.width - 2), 20)


def dots(canvas, trial, rng):
    canvas.fill_circles(rng.uniform(20, 220, trial["left"]), 160, 5)
    canvas.fill_circles(rng.uniform(260, 460, 6), 160, 5)


def share(canvas, trial, rng):
    canvas.fill_style = trial["condition"]
    canvas.fill_rect(40, 100, 4 * trial["right_answer"], 30)
    canvas.stroke_rect(40, 100, 400, 30)


def bars(ax, trial, rng):
    ax.bar([0, 1], [trial["left"], 6], width=0.5, color="#004488", linewidth=0)
    ax.set(xlim=(-1, 2), ylim=(0, 10), xticks=[], yticks=[0, 5, 10])


SIDES = [
    {"condition": colour, "left": left, "right_answer": "left" if left > 6 else "right"}
    for colour in ("red", "blue")
    for left in (3, 5, 7, 9)
]
SHARES = [
    {"condition": colour, "right_answer": percent}
    for colour in ("red", "blue")
    for percent in (10, 25, 40, 55, 70, 85)
]


def own_choices():
    trials = [SIDES[0] | {"practice": True}, *SIDES]
    return cl.task(trials, "Which side has more?", choices=["left", "right"], exposure_ms=200)(dots)


def own_slider():
    return cl.task(SHARES, "What percentage is filled?", slider=range(101), name="Filled")(share)


def own_matplotlib():
    make = cl.task(SIDES[:4], "Which is taller?", choices=["left", "right"], matplotlib=True)
    return make(bars)


def own_channel():
    channel = cl.channel(width, remember="Remember each bar's width", higher="Wider is higher")
    return cl.Reproduction([channel, "bar"], [2, 4], trials=2)


def questions():
    task = cl.Bisection()
    steps = [
        cl.Question("Which r looks halfway?", name="halfway", between=(0, 1), predicts=task),
        cl.Question("Do you wear glasses?", choices=["Yes", "No"]),
        cl.Question("How many hours did you sleep?", choices=[4, 6, 8]),
        task,
        cl.Question("Put these in order of ease.", rank=["bar", "line", "area"]),
        cl.Question("What did you look at?", name="strategy"),
    ]
    return cl.Lab(steps, name="Questions")


def translated_lab(folder="corrlab-data"):
    """Its translation puts each text of 3f99c89 in guillemets."""
    texts = json.loads(TEXTS.read_text(encoding="utf-8"))
    return cl.Lab(
        translated_groups(),
        name="Semaine 3",
        consent="Pouvons-nous garder vos réponses ?",
        debrief="Merci.",
        folder=folder,
        instructions={text: f"« {text} »" for text in texts},
    )


def translated_groups():
    groups = {}
    for group, display in [("points", "scatter"), ("traits", "line-length")]:
        task = cl.Bisection(display)
        guess = cl.Question("Quel r semble à mi-chemin ?", between=(0, 1), predicts=task)
        groups[group] = [guess, task, cl.Reproduction("bar", 2, trials=3)]
    return groups


def hosted_lab(folder="corrlab-data"):
    groups = {
        "dots": [cl.Bisection(), cl.Reproduction("bar", 2, trials=2)],
        "rings": [cl.Bisection(cl.design(rings)), cl.Reproduction("angle", 2, trials=2)],
    }
    return cl.Lab(groups, name="Hosted", consent="May we keep your answers?", folder=folder)


# Each journal's participant, and what they were given.
STUDIES = {
    "discrimination-short": cl.Discrimination,
    "discrimination-full": lambda: cl.Discrimination(protocol="full"),
    "discrimination-adaptive": lambda: cl.Discrimination(protocol="adaptive"),
    "discrimination-timed": lambda: cl.Discrimination(exposure_ms=400, negative=True),
    "discrimination-own-bases": lambda: cl.Discrimination(
        "radar", bases=[0.4, 0.8], directions=["above", "below"], repeats=2, feedback=False
    ),
    "discrimination-adaptive-own-length": lambda: cl.Discrimination(
        protocol="adaptive", trials=40, instructions="Look, then choose."
    ),
    "bisection-scatter": lambda: cl.Bisection(protocol="full"),
    "bisection-stripplot": lambda: cl.Bisection("line-length"),
    "reproduction": cl.Reproduction,
    "reproduction-own-channel": own_channel,
    "estimation": cl.Estimation,
    "estimation-visibility": lambda: cl.Estimation(visibility=True),
    "estimation-own-rs": lambda: cl.Estimation(
        ["scatter", cl.decay("inverted", base=0.5)], rs=[0.2, 0.5, 0.8] * 2, feedback=True
    ),
    "canvas-design": lambda: cl.Discrimination(cl.design(rings, points=40), bases=0.6),
    "canvas-strip-design": lambda: cl.Bisection(cl.design(ticks, strip=True, cue="See the slope.")),
    "matplotlib-design": lambda: cl.Bisection(cl.design(squares, points=30, matplotlib=True)),
    "own-choices": own_choices,
    "own-slider": own_slider,
    "own-matplotlib": own_matplotlib,
    "questions": questions,
    "translated-1": translated_lab,
    "translated-2": translated_lab,
}


def heights(canvas, trial, rng):
    left = 100 + trial["level"] * (trial["right_answer"] == "left")
    right = 100 + trial["level"] * (trial["right_answer"] == "right")
    canvas.fill_rects([140, 300], [300 - left, 300 - right], 40, [left, right])
    canvas.fill_circle(rng.uniform(10, 470), 10, 3)


def own_levels():
    options = {"choices": ["left", "right"], "levels": (1, 60), "length": 12, "feedback": True}
    return cl.task(["near", "far"], "Which is taller?", unit="pixels", **options)(heights)


def own_extras():
    sure = cl.Question("How sure are you?", choices=[1, 2, 3])
    check = {"condition": "red", "left": 30, "right_answer": "left"}
    options = {"choices": ["left", "right"], "follow_up": sure, "checks": [check]}
    return cl.task(SIDES[:4], "Which side has more?", **options)(dots)


def lab_in_sections(folder="corrlab-data"):
    guess = cl.Question("Which r looks halfway?", name="halfway", between=(0, 1))
    groups = {
        "dots": [guess, cl.Bisection(), cl.Estimation(rs=[0.2, 0.5, 0.8])],
        "rings": [guess, cl.Bisection(cl.design(rings)), cl.Estimation(rs=[0.3, 0.6, 0.9])],
    }
    return cl.Lab(groups, name="Week 2", consent="May we keep your answers?", folder=folder)


# The studies of 65e51ec, which wrote version 3 of the journal.
STUDIES_65E51EC = {
    "discrimination-short": cl.Discrimination,
    "discrimination-adaptive": STUDIES["discrimination-adaptive-own-length"],
    "discrimination-timed": lambda: cl.Discrimination(exposure_ms=400, bases=0.6),
    "bisection": cl.Bisection,
    "reproduction": own_channel,
    "estimation": lambda: cl.Estimation(rs=[0.2, 0.5, 0.8] * 2, feedback=True),
    "matplotlib-design": STUDIES["matplotlib-design"],
    "matplotlib-pairs": lambda: cl.Discrimination(
        cl.design(squares, points=30, matplotlib=True), bases=0.6
    ),
    "own-levels": own_levels,
    "own-extras": own_extras,
    "own-matplotlib": own_matplotlib,
    "questions": questions,
}
