"""The tables of claims, costs and machine for some experiments, and the numbers for a document."""

import json
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.outputs import KINDS, Claim
from experiments.stats import Interval
from experiments.workflow import start
from experiments.workflow.tables import read_rows, write_table

snakemake: Any
COSTS = (
    "The measured cost of each experiment's trials. The length of a job is its processor time "
    "divided by the cores that it uses."
)
MACHINE = "The software and hardware that the jobs ran on."
CLAIMS = (
    "Each claim beside its measurement: the paper's statements, once each; comparisons with the "
    "authors' code and figures; this project's findings; and its regression checks, whose "
    "thresholds it chose itself. Brackets hold 95% confidence intervals. Errata are numbered as in "
    "paper/report.pdf."
)
SHOWN = ["kind", "where", "claim", "predicted", "measured", "verdict"]
COLUMNS = ["key", "source", *SHOWN[2:], "whose", "where", "kind", "outcome"]


def _printed(value: Any) -> Any:
    if isinstance(value, Interval):
        return {name: _printed(x) for name, x in value._asdict().items()}
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e6 else f"{value:.3g}"


def judged(module: Any, trials: Path) -> list[Claim]:
    stated = module.claims(read_rows(trials)) if hasattr(module, "claims") else None
    claims = [stated] if isinstance(stated, Claim) else list(stated or ())
    if not all(isinstance(claim, Claim) for claim in claims):
        sys.exit(f"{module.__file__}: claims must yield outputs.Claim")
    return claims


def write_claims(claims: list[tuple[Claim, str]], folder: Path) -> None:
    """Each claim comes with the name of its experiment."""
    claims = sorted(claims, key=lambda pair: KINDS.index(pair[0].kind))
    rows = [[*(getattr(claim, column) for column in COLUMNS), name] for claim, name in claims]
    table = pd.DataFrame(rows, columns=[*COLUMNS, "experiment"])
    write_table(table, folder / "claims", CLAIMS, SHOWN)
    numbers = {c.key: {name: _printed(x) for name, x in c.numbers.items()} for c, _ in claims}
    (folder / "numbers.json").write_text(json.dumps(numbers, indent=1))


def main(rule: Any, here: Path) -> None:
    folder, modules = (here / rule.output.numbers).parent, rule.params.modules
    claims, costs, facts = [], [], dict[str, dict]()
    for name, trials, record in zip(modules, rule.input.trials, rule.input.records, strict=True):
        claims += [(x, name) for x in judged(import_module(modules[name]), here / trials)]
        run = json.loads((here / record).read_text())
        costs.append({"experiment": name, **run["cost"]})
        for item, values in run["machine"].items():
            facts.setdefault(item, {}).update(dict.fromkeys(values))
    write_claims(claims, folder)
    write_table(pd.DataFrame(costs), folder / "costs", COSTS)
    machine = [(item, "; ".join(values)) for item, values in facts.items()]
    write_table(pd.DataFrame(machine, columns=["item", "value"]), folder / "machine", MACHINE)


if __name__ == "__main__":
    start(main, snakemake)
