"""A solve through FMM3D, and when its set-up has paid."""

import pandas as pd

from experiments.outputs import table
from experiments.solvers import INVERSE, pays_from


@table
def ellipsoid_solves(rows: pd.DataFrame) -> pd.DataFrame:
    """Solves for the charge on an ellipsoid, on one thread: at a constant potential, and then for
    point charges nearby. Every method recycles its Krylov directions. A method pays from the number
    of solves from which it has cost less in all, set-up included, than both others."""
    columns: dict[str, pd.Series] = {}
    for unit, set_up, each in (
        ("products", "products", "iterations"),
        ("seconds", "set_up", "seconds"),
    ):
        first = rows.groupby("method", sort=False)[set_up].max()
        totals = (rows.pivot_table(each, "side", "method").cumsum() + first)[first.index]
        if unit == "products":
            columns |= {"set-up": first, "products for 1": totals.iloc[0]}
        columns[f"{unit} for {len(totals)}"] = totals.iloc[-1].round()
        columns[f"pays in {unit} from"] = pd.Series({x: pays_from(totals, x) for x in totals})
    return pd.DataFrame(columns).rename_axis("method").reset_index()


@table
def ellipsoid_capacitance(rows: pd.DataFrame) -> pd.DataFrame:
    """The set-up of approximate_inverse through FMM3D, products included, and the ellipsoid's
    capacitance beside the exact one. The difference is the error of the quadrature."""
    rows = rows[rows.method == INVERSE].dropna(subset="exact")
    shown = rows.assign(seconds=rows.set_up, MB=rows.nbytes / 1e6)
    shown = shown[["n", "products", "seconds", "MB", "capacitance", "exact"]]
    return shown.assign(**{"relative error": abs(rows.capacitance / rows.exact - 1)})
