"""What tells series apart without their colours: in print, or to a colour-blind reader."""

MARKERS = "osD^vP"
HATCHES = ["", "//", ".."]


def marker(index: int) -> str:
    """They shift by one on each round, so that a colour that comes again has a new marker."""
    return MARKERS[(index + index // len(MARKERS)) % len(MARKERS)]


def hatch(index: int) -> str:
    return HATCHES[index % len(HATCHES)]
