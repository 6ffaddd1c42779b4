"""A lab as bytes, to give to another process of the same user. It is never stored."""

import pickle

import cloudpickle

from corrlab.stimuli.design import DEFINED
from corrlab.tasks.lab import Lab


def pack(lab: Lab) -> bytes:
    """A notebook's functions go by value, with the variables that they use."""
    designs = {label: design for label, design in DEFINED.items() if label in repr(lab)}
    try:
        return bytes(cloudpickle.dumps((lab, designs)))
    except Exception as error:
        raise TypeError(
            f"The lab cannot be handed to a server: {error}. A design or task must not use an "
            "open file, a widget or a session. Give it plain numbers and text in their place."
        ) from error


def unpack(parcel: bytes) -> Lab:
    lab, designs = pickle.loads(parcel)
    DEFINED.update(designs)
    assert isinstance(lab, Lab)
    return lab
