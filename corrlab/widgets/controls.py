"""Small pieces that several widgets are made of."""

from collections.abc import Callable

import ipywidgets


def button(label: str, action: Callable[[], None], style: str = "") -> ipywidgets.Button:
    made = ipywidgets.Button(description=label, button_style=style, layout={"width": "auto"})
    made.on_click(lambda _: action())
    return made
