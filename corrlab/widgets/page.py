"""One of the conductor's pages, such as sign-in or consent, made of widgets."""

from collections.abc import Sequence
from functools import partial

import ipywidgets

from corrlab.loading.files import File
from corrlab.reports.prose import prose
from corrlab.stage.wire import Json, Send
from corrlab.widgets.controls import button
from corrlab.widgets.upload import Upload

WHOLE_LABEL = {"description_width": "initial"}  # A translation may be longer than the usual room.


class Page(ipywidgets.VBox):
    _primary: ipywidgets.Button

    def __init__(self, page: Json, tell: Send) -> None:
        self._tell = tell
        self._fields: dict[str, ipywidgets.Text] = {}
        self._trouble = ipywidgets.HTML()
        text = ipywidgets.HTML(prose(page["text"], heading=page["heading"]))
        rows = [
            ipywidgets.HBox([self._control(each) for each in row], layout={"flex_flow": "row wrap"})
            for row in page["rows"]
        ]
        super().__init__([text, *rows, self._trouble])

    def complain(self, text: str) -> None:
        self._trouble.value = prose(text, alert=True)

    def _control(self, control: Json) -> ipywidgets.Widget:
        label = control["label"]
        if control["kind"] == "field":
            box = ipywidgets.Text(control["value"], description=label, style=WHOLE_LABEL)
            box.on_msg(lambda _, sent, __: sent.get("event") == "submit" and self._primary.click())
            self._fields[control["name"]] = box
            return box
        if control["kind"] == "file":
            return Upload(partial(self._send_file, control["message"]), label)
        press = partial(self._press, control["message"])
        if not control["primary"]:
            return button(label, press)
        self._primary = button(label, press, "primary")
        return self._primary

    def _press(self, message: Json) -> None:
        self._tell({name: box.value.strip() for name, box in self._fields.items()} | message)

    def _send_file(self, message: Json, files: Sequence[File]) -> None:
        name, content = files[0]
        if isinstance(content, str):
            self.complain(f"{name}: {content}")
        else:
            self._tell(message | {"name": name}, content)
