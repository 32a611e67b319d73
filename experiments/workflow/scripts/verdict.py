"""Say what holds and what agrees with the committed results, and fail if a claim does."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from experiments import outputs
from experiments.workflow import agreement, start

snakemake: Any
APART = {
    outputs.COMPARISON: "Comparisons with the authors' code and figures",
    outputs.FINDING: "This project's findings",
    outputs.REGRESSION: "Regression checks",
}


def counted(claims: pd.DataFrame) -> Iterator[str]:
    outcomes = list(claims.outcome[claims.kind == outputs.STATEMENT])
    if counts := [
        f"{name} {outcomes.count(name)}" for name in outputs.OUTCOMES if name in outcomes
    ]:
        yield f"The paper's statements: {'; '.join(counts)}"
    for kind, name in APART.items():
        if found := [verdict.split()[0] for verdict in claims.verdict[claims.kind == kind]]:
            hold, fail = found.count(outputs.HOLDS), found.count(outputs.FAILS)
            yield f"{name}: {hold} hold, {fail} fail, {len(found) - hold - fail} undecided"


def main(rule: Any, here: Path) -> None:
    table, old, asked = here / rule.input.claims, here / agreement.COMMITTED, rule.params.comparison
    lines = list(counted(claims := pd.read_csv(table, dtype=str)))
    if (old / "claims.csv").exists():
        lines += agreement.verdicts(old / "claims.csv", table, asked["verdicts"])
    lines += agreement.numbers(old, here / rule.wildcards.run / "trials", asked["numbers"])
    print(text := "\n".join([*lines, f"The results are in {asked['place']}"]), flush=True)
    failed = claims[claims.verdict.str.startswith(outputs.FAILS)].itertuples()
    if lines := [f"  {c.key}: predicted {c.predicted}, measured {c.measured}" for c in failed]:
        sys.exit("\n".join([f"{len(lines)} of the claims in {rule.input.claims} failed:", *lines]))
    (here / rule.output[0]).write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    start(main, snakemake)
