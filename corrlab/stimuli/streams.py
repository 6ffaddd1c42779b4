"""Tell whether a seed still gives the pictures that it gave. NumPy does not promise so."""

import hashlib

import numpy as np

# What a trial that records no streams was drawn with.
FIRST = "numpy 2.4 137665fc"


def current() -> str:
    """NumPy's version, and a digest of each kind of draw that pictures are made from."""
    rng = np.random.default_rng([1, 2])
    draws = [
        rng.standard_normal(2000),
        rng.random(20),
        rng.uniform(2, 3, 20),
        rng.integers(1, 11, 20),
        rng.permutation(100),
        rng.permutation(np.arange(40).reshape(20, 2)),
        rng.choice(100, 9, replace=False),
    ]
    # Processors can differ in the last digit.
    rounded = np.rint(1e6 * np.concatenate(draws, axis=None)).astype("<i8")
    return f"numpy {np.__version__} {hashlib.sha256(rounded.tobytes()).hexdigest()[:8]}"


def alike(recorded: object, now: str) -> bool:
    return _words(recorded)[-1] == _words(now)[-1]


def caution(recorded: object) -> str:
    """What to say of pictures that are drawn again, if they are not the same ones."""
    if alike(recorded, current()):
        return ""
    return (
        "These are not the plots that were shown, though they have the same correlations. Those "
        f"were drawn with {' '.join(_words(recorded)[:2])}, and numpy {np.__version__} gives "
        "other random numbers. Install that version to see them."
    )


def _words(recorded: object) -> list[str]:
    return (recorded.lower().split() if isinstance(recorded, str) else []) or FIRST.split()
