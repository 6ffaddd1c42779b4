"""How estimation is reported."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from corrlab.models.estimation.fit import CHECK_TOLERANCE, fit_estimation
from corrlab.models.estimation.wording import without_ids
from corrlab.plots.plot import plot
from corrlab.reports.record import Record
from corrlab.reports.tasks.flags import astray
from corrlab.reports.writing.facts import counted, observers, scored, span
from corrlab.tasks import estimation


def _procedure(rows: pd.DataFrame, protocol: str, seen: bool) -> Iterator[str]:
    yield (
        "Following Strain et al. (2024), the observer estimated each plot's correlation from 0 to "
        "1, with the plots in a random order."
    )
    if len(rs := scored(rows)["r"].dropna()):
        yield f"The plots had {counted(rs.nunique(), 'value')} of r ({span(rs, 2)})."
    if not seen:
        return
    yield f"A mask lasted {estimation.MASK_MS} ms, and then the plot and a slider were shown."
    if len(checks := rows.dropna(subset=["check_target", "response"])):
        gaps = (checks["response"] - checks["check_target"]).abs()
        passed = (gaps.round(9) <= CHECK_TOLERANCE).sum()
        yield f"Of {counted(len(checks), 'attention check')}, {passed} passed."
    if len(tested := rows.dropna(subset="visibility")):
        raised = tested.loc[tested["floor_raised"] == 1, "person"].nunique()
        yield (
            f"The visibility of faint points was tested for {observers(tested)}, and the opacity "
            f"floor was raised for {raised or 'none'}."
        )


RECORD = Record(
    task=estimation.Estimation,
    fit=fit_estimation,
    class_figures=lambda fits, _: [("Direct estimates", plot(fits[estimation.Estimation.name]))],
    without_ids=without_ids,
    fewest_rows=12,
    rushed_ms=600,
    flags=partial(astray, shown="r"),
    procedure=_procedure,
)
