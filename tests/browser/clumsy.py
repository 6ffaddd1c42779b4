"""A person who taps twice, mistypes, hesitates and reloads, and knows what they meant to answer.

Every input is a real key, mouse or touch event. To know where things are, the person follows the
lab's own script, stepped by what they meant and never by what was saved.
"""

import random
import time

import pytest

from corrlab.tasks.screens import Choice, Drag, Form, Ladder
from corrlab.tasks.task import TrialSequence
from tests.browser.fingers import READING_MS, STEP_DRAWN, read

WAITS_FOR_PERSON = (
    '.corrlab-stage:is([data-state="ready"], [data-state="paused"], [data-state="answering"]), '
    '.corrlab-stage[data-state="asking"] .corrlab-form:enabled'
)
COUNT_STATES = "window.states = 0; document.addEventListener('state', () => states++, true)"
KEY_CODES = {"Enter": 13, " ": 32, "ArrowLeft": 37, "ArrowUp": 38, "ArrowRight": 39}
SLOWDOWN = 4


class Clumsy:
    """`meant` has each answer in order, with None for a timed trial that a reload cut short."""

    def __init__(self, page, *, touch, seed):
        self.page, self.touch, self.rng = page, touch, random.Random(seed)
        self.stage = page.locator(".corrlab-stage")
        self.meant, self.doubles = [], 0
        self._device = page.context.new_cdp_session(page)
        self._device.send("Emulation.setCPUThrottlingRate", {"rate": SLOWDOWN})
        page.add_init_script(COUNT_STATES)
        page.evaluate(COUNT_STATES)

    def sign_in(self, participant):
        self._type_into(self.page.get_by_label("Your code"), participant)
        self._confirm(self._button("Begin"))
        self._button("I agree").wait_for()
        self._read()
        self._tap(self._button("I agree"), twice=True)

    def do(self, lab, session, reload, reload_at):
        """`session()` is read for each task's seed. It reloads at (task's name, trial) pairs."""
        for step in range(1, len(lab.steps("anyone")) + 1):
            self._await_trial()
            opening = next(r for r in session().journal.records if r.get("step") == step)
            task = lab.steps(session().participant, opening.get("turn"))[step - 1].task
            procedure = TrialSequence(task, opening["seed"], opening["order"])
            while (trial := procedure.trial) is not None:
                self._await_trial()
                layout = self.stage.get_attribute("data-layout")
                screen = trial.laid_out(layout).screen(procedure.trial_seed)
                if (task.name, procedure.number) in reload_at:
                    reload_at = reload_at - {(task.name, procedure.number)}
                    reload()
                    if not any(frame.stimulus for frame in screen.frames):
                        continue
                    answer = None
                else:
                    answer = self._answer(screen, trial)
                loosely = answer is not None and isinstance(screen.response, Drag)
                self.meant.append(pytest.approx(answer, abs=0.01) if loosely else answer)
                procedure.advance(answer)

    def _await_trial(self):
        while True:
            self.page.wait_for_selector(WAITS_FOR_PERSON)
            if self.stage.get_attribute("data-state") in ("answering", "asking"):
                return
            self._read()
            self.stage.focus()
            self._end_screen(self.stage.locator(".corrlab-keys .corrlab-primary"), " ")

    def _answer(self, screen, trial):
        self._read()
        response = screen.response
        if isinstance(response, Choice):
            return self._choose(response, trial)
        if isinstance(response, Form):
            return self._fill_in(response)
        if isinstance(response, Ladder):
            answer = self._step(response)
        elif isinstance(response, Drag):
            answer = self._drag(response)
        else:
            answer = self._slide(response)
        self._end_screen(self._button("Done (Enter)"), "Enter")
        return answer

    def _choose(self, choice, trial):
        place = self.rng.randrange(len(choice.options))
        if hasattr(trial, "right_answer") and self.rng.random() < 0.8:
            place = trial.right_answer
        option, target = choice.options[place], self.stage.locator(".corrlab-key").nth(place)
        if option.box and self.rng.random() < 0.5:
            left, top, width, height = option.box
            target = self._on_canvas(choice.scene, left + width / 2, top + height / 2)
        # A choice that is a number is picked by that number.
        self._end_screen(target, option.key if option.box else option.label.split()[0])
        return place

    def _step(self, ladder):
        rung, keys = ladder.start, list(ladder.buttons)
        for step in ladder.steps[: self.rng.randint(2, 5)]:
            up = self.rng.random() < 0.5
            if self.touch:
                self._tap(self.stage.locator(".corrlab-key").nth(int(up)))
            else:
                self.page.keyboard.press(keys[up])
            moved = rung + step if up else rung - step
            rung = min(max(moved, min(1, rung)), max(len(ladder.values) - 2, rung))
        self.page.evaluate(STEP_DRAWN)
        return ladder.values[rung]

    def _drag(self, drag):
        scene, answer = drag.scene, []
        for left, top, width, height in drag.boxes:
            for _ in range(self.rng.randint(1, 2)):  # The first try may be a mistake.
                value = self.rng.uniform(0.1, 0.9)
                heights = [top + height * (1 - share) for share in (0.5, value)]
                self._stroke([self._on_canvas(scene, left + width / 2, y) for y in heights])
            answer.append(value)
        return answer

    def _slide(self, slider):
        left, y, width = slider.track
        place = self.rng.randrange(len(slider.values))
        if self.touch or self.rng.random() < 0.3:
            shares = self.rng.random(), place / (len(slider.values) - 1)
            self._stroke([self._on_canvas(slider.scene, left + width * at, y) for at in shares])
            return slider.values[place]
        value, gap = slider.values[place], slider.values[1] - slider.values[0]
        near = value + gap * (0.3 if place == 0 else -0.3)
        spellings = [f"{value:g}", f"{value:.2f}", f"{value:.2f}".replace(".", ","), f"{near:.4f}"]
        if slider.in_hundredths:
            spellings.append(f"{place:02}")
        self._type(self.rng.choice(spellings))
        return value

    def _fill_in(self, form):
        options, field = self.stage.locator(".corrlab-key"), self.stage.locator(".corrlab-field")
        save = self._button("Save answer")
        if form.form == "choice":
            place = self.rng.randrange(len(form.options))
            self._end_screen(options.nth(place), twice=True)
            return place
        if form.form == "ranking":
            answer = self.rng.sample(range(len(form.options)), len(form.options))
            for place in answer:
                self._tap(options.nth(place), twice=self.rng.random() < 0.5)
            self._end_screen(save, twice=True)
        elif form.form == "number":
            answer = round(self.rng.uniform(*form.between), 1)
            self._type_into(field, str(answer).replace(".", self.rng.choice(".,")))
            self._end_screen(save, "Enter", twice=True)
        else:
            answer = self.rng.choice(["The dots ran together.", "I guessed, mostly."])
            self._type_into(field, answer)
            self._end_screen(save, twice=True)
        return answer

    def _read(self):
        hesitation = 1500 if self.rng.random() < 0.1 else 0
        read(self.page, READING_MS + hesitation)

    def _button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def _on_canvas(self, scene, x, y):
        canvas = self.stage.locator("canvas")
        canvas.scroll_into_view_if_needed()
        box = canvas.bounding_box()
        scale = min(box["width"] / scene.width, box["height"] / scene.height)
        return box["x"] + x * scale, box["y"] + y * scale

    def _type_into(self, field, text):
        self._tap(field)
        self.page.keyboard.press("ControlOrMeta+A")
        self._type(text)

    def _type(self, text):
        for character in text:
            if self.rng.random() < 0.25:
                self.page.keyboard.type(self.rng.choice("0123456789.,o"))
                self.page.keyboard.press("Backspace")
            self.page.keyboard.type(character)

    def _confirm(self, button):
        self._read()
        if self.touch:
            self._tap(button, twice=True)
        else:
            self._press("Enter", twice=True)

    def _end_screen(self, target, key=None, twice=False):
        """It presses once more only by accident, so a press that is ignored fails the test."""
        states, twice = self.page.evaluate("states"), twice or self.rng.random() < 0.5
        if key is None or self.touch or self.rng.random() < 0.4:
            self._tap(target, twice)
        else:
            self._press(key, twice)
        self.page.wait_for_function("before => states > before", arg=states)

    def _second_press(self, first):
        """Wait for it, and return its time. A busy computer gets it late, but with that time."""
        self.doubles += 1
        second = first + self.rng.uniform(0.06, 0.35)
        time.sleep(max(second - time.time(), 0))
        return {"timestamp": second}

    def _press(self, key, twice):
        first = time.time()
        self.page.keyboard.press(key)
        if twice:
            again = {"key": key, "windowsVirtualKeyCode": KEY_CODES.get(key, 0)}
            again |= self._second_press(first)
            text = {"text": "\r"} if key == "Enter" else {}
            self._device.send("Input.dispatchKeyEvent", again | text | {"type": "keyDown"})
            self._device.send("Input.dispatchKeyEvent", again | {"type": "keyUp"})

    def _tap(self, target, twice=False):
        if not isinstance(target, tuple):
            target.scroll_into_view_if_needed()
            box = target.bounding_box()
            target = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        first = time.time()
        (self.page.touchscreen.tap if self.touch else self.page.mouse.click)(*target)
        if twice:
            beside = [each + self.rng.uniform(-6, 6) for each in target]
            self._stroke([beside], self._second_press(first))

    def _stroke(self, points, when=None):
        places = [{"x": x, "y": y} for x, y in points]
        if self.touch:
            method = "Input.dispatchTouchEvent"
            events = [{"type": "touchStart", "touchPoints": places[:1]}]
            events += [{"type": "touchMove", "touchPoints": [place]} for place in places[1:]]
            events += [{"type": "touchEnd", "touchPoints": []}]
        else:
            method, held = "Input.dispatchMouseEvent", {"button": "left", "clickCount": 1}
            events = [{"type": "mousePressed", **places[0], **held}]
            events += [{"type": "mouseMoved", **place, **held} for place in places[1:]]
            events += [{"type": "mouseReleased", **places[-1], **held}]
        for event in events:
            self._device.send(method, event | (when or {}))
