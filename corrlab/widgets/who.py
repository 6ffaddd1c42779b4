"""One line that asks who is there, and later says so."""

from collections.abc import Callable
from html import escape

import ipywidgets

from corrlab.reports.prose import prose
from corrlab.widgets.controls import button


class Who(ipywidgets.HBox):
    """`become` is given the id that was typed, or None for someone new."""

    def __init__(self, become: Callable[[str | None], None]) -> None:
        self._become, self._shown = become, ""
        self._words, self._trouble = ipywidgets.HTML(), ipywidgets.HTML()
        self._field = ipywidgets.Text(
            description="Who is there?", continuous_update=False, layout={"width": "17em"}
        )
        self._field.style.description_width = "auto"
        self._field.observe(lambda change: self._take(change.new.strip()), "value")
        self._other = button("Not you?", lambda: self._take(None))
        super().__init__(layout={"flex_flow": "row wrap", "align_items": "center"})
        self.add_class("corrlab-who")

    def show(self, participant: str, *, asking: bool) -> None:
        self._shown = self._field.value = participant
        if asking:
            self._words.value = "Keep this code, or type your own id."
            self.children = [self._field, self._words, self._trouble]
        else:
            self._words.value = (
                f'<span class="tex2jax_ignore mathjax_ignore">You are '
                f"<strong>{escape(participant)}</strong>.</span>"
            )
            self.children = [self._words, self._other, self._trouble]

    def _take(self, typed: str | None) -> None:
        if typed == self._shown:
            return
        try:
            self._become(typed)
            self._trouble.value = ""
        except (OSError, ValueError) as error:
            self._field.value = self._shown
            self._trouble.value = prose(str(error), alert=True)
