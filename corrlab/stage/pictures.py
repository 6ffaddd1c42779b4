"""Keeps one page supplied with the pictures that Python paints, at its zoom and ahead of time."""

from collections.abc import Callable, Sequence

from corrlab.sessions.attempt import Attempt
from corrlab.sessions.session import Calibration
from corrlab.stage.wire import Json, Packer
from corrlab.stimuli import painting, stock
from corrlab.stimuli.display import DEGREE, PIXELS_IN
from corrlab.stimuli.scene import Picture
from corrlab.tasks.screens import Choice, Screen, Slider
from corrlab.tasks.task import TrialSequence

# How many screens ahead to look for the next picture, as questions can come between two.
SCREENS_AHEAD = 3


class PagePictures:
    """`zoom` is the device pixels to a unit that the page last asked for."""

    def __init__(self) -> None:
        self.zoom = 1.0
        self._sent: set[str] = set()  # The names of the fixed pictures that the page has.
        self._on_show: list[Picture] = []

    def start_afresh(self, zoom: float | None) -> None:
        """A stage has appeared, or has lost track. Assume that it has no picture."""
        self.zoom = zoom or self.zoom
        self._sent.clear()

    def pack(self, screen: Screen) -> tuple[Json, bytes]:
        """The fields and the numbers of the message that shows this screen."""
        packer = Packer(self.zoom, self._sent)
        fields = packer.screen(screen)
        self._on_show = packer.painted
        self._sent.update(packer.files)
        return fields, packer.buffer()

    def paint_ahead(
        self, attempt: Attempt, screen: Screen, screen_of: Callable[[TrialSequence], Screen]
    ) -> Json:
        """While a person looks at `screen`, paint the pictures that could follow it.

        This returns the files of the fixed ones that the page lacks, which now count as sent.
        """
        painted, self._on_show = self._on_show, []
        for check in {p.check for p in painted if p.check and not painting.in_pool(p)}:
            check()
        pool = painting.pool if any(map(painting.in_pool, painted)) else None
        packer, now = Packer(self.zoom, self._sent), attempt.sequence
        if pool and now.trial and stock.is_shared(now.trial_seed):
            # Whatever comes next, it is the next sample of some pile. So keeping one ahead in each
            # pile that anyone takes from is enough, and wastes almost nothing.
            if plots := now.trial.next_in_stock(now.trial_seed):
                pool.paint_ahead(_unpainted(packer.scene(plots)), likely=True)
            return {}
        if not painted or (pool and pool.is_busy):
            return {}
        right = getattr(now.trial, "right_answer", None)
        for answer in _likely_answers(screen):
            sequence, before = attempt.supposing(answer), len(packer.painted)
            for _ in range(SCREENS_AHEAD):
                if (trial := sequence.trial) is None:
                    break
                packed = packer.screen(following := screen_of(sequence))
                if pool:
                    pool.paint_ahead(_unpainted(packed), likely=right in (answer, None))
                if len(packer.painted) > before or not (answers := _likely_answers(following)):
                    break
                sequence.advance(trial.accept(answers[0]))
        # A file that the pool has still to paint goes with its screen, and holds nothing up.
        files = {
            name: file
            for name, file in packer.files.items()
            if isinstance(file, str) or (pool and pool.has(file))
        }
        self._sent.update(files)
        return files


def _unpainted(packed: Json) -> list[painting.Unpainted]:
    return [part[key] for part, key in painting.gaps_in(packed)]


def _likely_answers(screen: Screen) -> Sequence[float]:
    """Enough answers to reach the trials that could come next."""
    if isinstance(screen.response, Choice):
        return range(len(screen.response.options))[:2]
    return screen.response.values[:1] if isinstance(screen.response, Slider) else ()


def true_sizes(screen: Screen | None, calibration: Calibration | None) -> Json | None:
    """What the stage needs to keep this screen's size, or None if it is to fill the stage."""
    if screen is None:
        return None
    units = "deg" if screen.in_degrees and calibration else screen.units
    if units is None:
        return None
    if units == "px" or calibration is None:
        return {"units": units}
    css_pixels = calibration.px_per_degree / DEGREE
    if units == "mm":
        css_pixels = calibration.px_per_mm / PIXELS_IN["mm"]
    return {
        "units": units,
        "devicePixelsPerUnit": css_pixels * calibration.pixel_ratio,
        "screenWidth": max(calibration.screen),
        "pixelRatio": calibration.pixel_ratio,
    }
