"""What a result says of the checks on a Bayesian fit's sampling."""

from corrlab.models.reproduction.fit import FEWEST_EFFECTIVE, WORST_R_HAT, Found, sampling_faults

UNRELIABLE = "DO NOT RELY ON THIS FIT YET"
FAULTS = {
    Found.CHAINS_DISAGREE: f"the chains disagree (R-hat should be below {WORST_R_HAT})",
    Found.FEW_EFFECTIVE: f"too few draws are independent (there should be {FEWEST_EFFECTIVE})",
    Found.DIVERGED: "some steps diverged, so the intervals may be wrong",
}


def sampling_report(diagnostics: dict[str, float]) -> str:
    text = (
        f"Sampling: {diagnostics['draws']} draws, largest R-hat {diagnostics['r_hat']:.3f}, "
        f"smallest effective sample size {diagnostics['ess']:.0f}, "
        f"divergences {diagnostics['divergences']}."
    )
    if found := [FAULTS[fault] for fault in sampling_faults(diagnostics)]:
        return (
            f"{text} {UNRELIABLE}: {'; '.join(found)}. Fit again with "
            f'draws={2 * diagnostics["draws"]} or another seed, and compare with method="quick".'
        )
    return f"{text} These checks are passed."
