"""What the paper concludes from the kernel figure."""

from collections.abc import Iterator

import pandas as pd
from scipy.stats import gmean

from experiments.outputs import COMPARISON, Claim
from experiments.replication import reference
from experiments.replication.readings import single_trial_claim

from .plots import READINGS, kernel_fault, own_trials

FIGURE = "fig:distances_oversample"


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    rows["relative"] = rows.error / rows.norm
    trials = own_trials(rows)
    sweep = trials[trials.trial == 0]
    best = sweep[sweep.method == "RSVD1"].sort_values("relative").iloc[0]
    above = best.error / rows[(rows.method == "optimum") & (rows.k == best.k)].error.iloc[0]
    yield Claim(
        "kernel-rsvd",
        FIGURE,
        "RSVD1 is sometimes good, though not near-optimal",
        "its least error is below 0.05 of the norm, and over twice the optimum",
        f"{best.relative:.2g} of the norm and {above:.3g} times the optimum, from one trial",
        best.relative < 0.05 and above > 2,
    )
    # RSVD1 has the same right sketch and no regression, so GN1's loss to it is the regression's.
    errors = sweep.pivot(index="k", columns=["method", "beta"], values="error")
    worse = (errors.GN1 / errors.RSVD1)[sweep.beta.max()]
    yield Claim(
        "kernel-regression",
        FIGURE,
        "GN1 is inaccurate when its regression sketch is too small",
        "at the largest beta, over twice the error of RSVD1, which has the same right sketch",
        f"{worse.min():.3g} to {worse.max():.3g} times, over k",
        worse.min() > 2,
        "as corrected by erratum 11",
        numbers={"least": worse.min()},
    )
    means = trials.groupby(["n", "k", "beta", "method"], as_index=False).relative.mean()
    read = [x / value for query, value in READINGS.items() for x in means.query(query).relative]
    divided = gmean(read) if read else None
    yield Claim(
        "kernel-norm",
        FIGURE,
        "The figure shows the error, divided by the norm of A",
        "so divided, our errors are within a factor 2 of the figure's, in the geometric mean",
        f"{divided:.2f} times its values; undivided, {divided * rows.norm.iloc[0]:.2g} times"
        if divided
        else "",
        0.5 < divided < 2 if divided else None,
        "as corrected by erratum 4" if divided else "",
        numbers={
            "norm": rows.norm.iloc[0],
            "products": sweep[sweep.method == "GN1"].products.max(),
        },
    )
    yield single_trial_claim("kernel-readings", FIGURE, trials, "relative", READINGS, 36)
    yield reference.claim(trials, "kernel")
    if len(points := kernel_fault.make(rows).dropna()):
        explained = points.published.between(points.least / 2, points.greatest * 2)
        ratios, correct = points.faulty / points.published, points.correct / points.published
        numbers = {"least": ratios.min(), "most": ratios.max(), "points": len(points)}
        yield Claim(
            "kernel-fault",
            FIGURE,
            "The fault of erratum 13 gives the figure's values at k = 1",
            "within a factor 2 of the range of our trials",
            f"ratios {ratios.min():.2f} to {ratios.max():.2f}, at {len(points)} of its 36 points; "
            f"without the fault, {correct.min():.2g} to {correct.max():.3g}",
            explained.all(),
            numbers=numbers,
            kind=COMPARISON,
        )
