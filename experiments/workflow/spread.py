"""Whether two runs' trials agree, where round-off may have sent a random method another way.

A *number* is the mean of one column over the trials of one setting. If it has moved, it is held
against the spread of those trials. Each trial is also held to a limit of its own, since a setting
may have only one trial, and since one wild trial widens the spread that would judge it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import t

SAME, MOVED, SINGLE, DIFFERS = "same", "moved", "single", "differs"
DIGITS = 1e-4  # the relative change up to which a number is the same
ROUND_OFF = 1e-11  # smaller numbers are all round-off
RISK = 1e-5  # that a number which has moved by chance is said to differ
DRIFT = 8  # standard errors, for the sum of a column's changes, whose signs are left to chance

# How far one trial may move. docs/workflow.md has the measured moves from which these are set.
COUNT_FACTOR, COUNT_SLACK = 2, 3  # a count, after COUNT_SLACK is added to it
ERROR_FACTOR = 8  # any other number
SPARED = 0.005  # the share of the moved trials that may go further, as near a singular matrix
FIXED = ("n", "rtol", "norm", "optimum", "trivial")  # these describe the problem, and never move
CHOICES = ("strategy", "variant", "converged", "refused")  # words that may change
CHANGED_CHOICES = 0.1  # the share of the trials in which it may


class Number(NamedTuple):
    state: str  # SINGLE if it has moved, and only the limit on one trial can judge it
    description: str = ""


def _settings(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """The columns that take the same values in both runs, and repeat them from trial to trial."""
    repeated = "trial" in old and old.trial.nunique() > 1
    return [
        name
        for name in old.columns.drop("trial", errors="ignore")
        if set(old[name].dropna()) == set(new[name].dropna())
        and not (repeated and old[name].nunique() > len(old) / 2)
    ]


def _levelled(values: pd.Series) -> pd.Series:
    """On a scale on which a change is a relative one."""
    values = values.astype(float).clip(-1e250, 1e250)  # so that two infinities are the same
    return np.sign(values) * np.log((values.abs() / ROUND_OFF).clip(lower=1))


def _common_iterations(old: pd.DataFrame, new: pd.DataFrame) -> list[pd.DataFrame]:
    """Where a row is one iteration of a solve, another processor may take a few more."""
    keys = [pd.Index(zip(x.iteration.eq(0).cumsum(), x.iteration, strict=True)) for x in (old, new)]
    solves = [key.get_level_values(0) for key in keys]
    return [
        rows[keys[i].isin(keys[1 - i]) | ~solves[i].isin(solves[1 - i])].reset_index(drop=True)
        for i, rows in enumerate((old, new))
    ]


def _wild_trials(old: pd.DataFrame, new: pd.DataFrame, setting: pd.Series) -> Iterator[Number]:
    """The trials that have moved by more than their limit, on top of their setting's range."""
    numeric = [name for name in old if {old[name].dtype.kind, new[name].dtype.kind} <= {"i", "f"}]
    moved = (new[numeric].apply(_levelled) - old[numeric].apply(_levelled)).abs() > DIGITS
    for name in old:
        was, now = old[name], new[name]
        if name in numeric and name not in FIXED:
            count = (was.dropna() % 1 == 0).all()
            before, after = (_levelled(x + COUNT_SLACK * count) for x in (was, now))
            groups = before.groupby(setting)
            beyond = (after - before).abs() - groups.transform("max") + groups.transform("min")
            wild = beyond > np.log(COUNT_FACTOR if count else ERROR_FACTOR)
            spared = SPARED * moved.any(axis=1).sum()
        elif name in numeric:
            wild, spared = moved[name], 0
        else:
            wild = was.astype(str).fillna("") != now.astype(str).fillna("")
            spared = CHANGED_CHOICES * len(old) * (name in CHOICES)
        if len(found := np.flatnonzero(wild | (was.isna() != now.isna()))) > spared:
            for i in found:
                yield Number(DIFFERS, f"{name} in row {i + 1} was {was[i]}, and is {now[i]}")


def numbers(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[Number]:
    """Each number of an experiment, from its trials in two runs."""
    if set(old.columns) != set(new.columns):
        yield Number(DIFFERS, "the trials have other columns")
        return
    if "iteration" in old:
        old, new = _common_iterations(old, new)
    settings, both = _settings(old, new), pd.concat([old, new], keys=[0, 1])
    run = pd.Series(both.index.get_level_values(0), both.index)
    setting = both.groupby(settings, dropna=False).ngroup() if settings else 0 * run
    if len(old) != len(new):
        yield Number(DIFFERS, f"there were {len(old)} trials, and there are {len(new)}")
    else:
        yield from _wild_trials(old, new, setting[0])
    for name in both.select_dtypes(["number", "bool"]).columns.drop("trial", errors="ignore"):
        values = _levelled(both[name])
        if name in settings:  # a setting that only one run has shows under the other columns
            yield from [Number(SAME)] * values.groupby(setting).first().count()
            continue
        groups = values.groupby([setting, run])
        means, counts = groups.mean().unstack(), groups.count().unstack()
        limits = _limits(groups.var().unstack().mean(axis=1), counts)
        shown = both[name].astype(float).groupby([setting, run]).mean().unstack()
        for i, change in (means[1] - means[0])[means.notna().any(axis=1)].abs().items():
            text = f"{name} was {shown[0][i]:.4g}, and is {shown[1][i]:.4g}"
            if change <= DIGITS:
                yield Number(SAME)
            elif change <= limits[i]:
                yield Number(MOVED, text)
            else:
                yield Number(DIFFERS if (counts.loc[i] > 1).all() else SINGLE, text)
        if len(old) == len(new) and _drifts(values[1] - values[0]):
            yield Number(DIFFERS, f"{name} has moved the same way in most trials")


def _limits(variances: pd.Series, counts: pd.DataFrame) -> pd.Series:
    """How far each setting's mean may move, by Student's test.

    A few trials may agree by chance, so the column's mean variance stands in if it allows more.
    """
    weights, freedom = (1 / counts).sum(axis=1), (counts - 1).clip(lower=0).sum(axis=1)
    own = t.isf(RISK / 2, freedom) * np.sqrt(variances * weights)
    return np.fmax(own, t.isf(RISK / 2, freedom.sum()) * np.sqrt(variances.mean() * weights))


def _drifts(changes: pd.Series) -> bool:
    changes = changes[changes.abs() > DIGITS]
    return bool(abs(changes.sum()) > DRIFT * np.sqrt((changes**2).sum()))
