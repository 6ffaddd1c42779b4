"""Whether a sampled fit can be trusted. It needs no extra, so that a saved fit can say so too."""

WORST_R_HAT = 1.05
FEWEST_EFFECTIVE = 100
UNRELIABLE = "DO NOT RELY ON THIS FIT YET"


def report(diagnostics: dict[str, float]) -> str:
    text = (
        f"Sampling: {diagnostics['draws']} draws, largest R-hat {diagnostics['r_hat']:.3f}, "
        f"smallest effective sample size {diagnostics['ess']:.0f}, "
        f"divergences {diagnostics['divergences']}."
    )
    if found := faults(diagnostics):
        return (
            f"{text} {UNRELIABLE}: {'; '.join(found)}. Fit again with "
            f'draws={2 * diagnostics["draws"]} or another seed, and compare with method="quick".'
        )
    return f"{text} These checks are passed."


def faults(diagnostics: dict[str, float]) -> list[str]:
    """What went wrong. A quick fit has no diagnostics, and so no faults."""
    if not diagnostics:
        return []
    possible = {
        f"the chains disagree (R-hat should be below {WORST_R_HAT})": (
            diagnostics["r_hat"] >= WORST_R_HAT
        ),
        f"too few draws are independent (there should be {FEWEST_EFFECTIVE})": (
            diagnostics["ess"] < FEWEST_EFFECTIVE
        ),
        "some steps diverged, so the intervals may be wrong": diagnostics["divergences"] > 0,
    }
    return [fault for fault, found in possible.items() if found]
