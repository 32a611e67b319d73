"""What is written beside a figure, LaTeX tables, and what the documents say."""

import re
import shutil
import subprocess

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from experiments.plots import style
from experiments.replication import companion
from experiments.replication.hard import plots as hard
from experiments.replication.kernel.plots import READINGS
from experiments.replication.poisson import plots as poisson
from experiments.stats import with_excess
from experiments.workflow import latex
from experiments.workflow.scripts import output
from experiments.workflow.tables import write_table
from tests.workflow.running import ROOT


def test_points_name_their_panel_and_line():
    figure, (left, right) = plt.subplots(1, 2, sharey=True)
    left.set(ylabel="error")
    left.plot([1], [2], label="GN1,\tk = 1")
    right.set(title="two\nlines")
    right.plot([3], [4])
    plt.close(figure)
    assert output.points(figure).splitlines() == [
        "panel\tline\tx\ty\tpanel_name\tline_name",
        "1\t1\t1\t2\terror\tGN1, k = 1",
        "2\t1\t3\t4\ttwo lines: error\tline 1",
    ]


@pytest.mark.parametrize("file", sorted(ROOT.glob("figures/**/*.tsv")), ids=lambda file: file.stem)
def test_every_committed_panel_and_line_has_a_name_of_its_own(file):
    lines = pd.read_csv(file, sep="\t").drop_duplicates(["panel", "line"])
    assert not lines.duplicated(["panel_name", "line_name"]).any()
    names = [*lines.panel_name, *lines.line_name]
    assert [name for name in names if re.fullmatch(r"(panel|line) \d+", name)] == []


def test_a_line_of_one_point_is_visible(tmp_path):
    figure, ax = plt.subplots()
    style.curve(ax, pd.DataFrame({"x": [1], "y": [1]}), "x", "y", color="black")
    ax.set_axis_off()
    output.write_figure(figure, tmp_path / "point")
    plt.close(figure)
    assert (plt.imread(tmp_path / "point.png")[..., 0] < 0.1).sum() > 5


def test_the_companion_of_figure_4_has_the_authors_values():
    """Their GN1 at k = 1 and beta = 0.5 has log errors of mean 0.16639 and deviation 0.329421."""
    rows = pd.read_csv(ROOT / "figures/trials/poisson.csv.gz")
    theirs = with_excess(companion.measured(rows, "poisson"))
    (point,) = theirs.query("k == 1 and beta == 0.5 and method == 'GN1'").excess
    assert point == pytest.approx(np.exp(0.16639 + 0.329421**2 / 2) / 0.04699804806 - 1)
    drawn = pd.read_csv(ROOT / "figures/replication/poisson_companion.tsv", sep="\t")
    marks = drawn[drawn.panel == 1].groupby("line_name")[["x", "y"]].first()
    assert tuple(marks.loc["GN1, authors' code"]) == pytest.approx((2, point), rel=1e-5)
    assert tuple(marks.loc["GN1, read off"]) == (20, 0.018)


def test_every_reading_of_figure_7_is_compared():
    assert READINGS["n == 16384 and method == 'GN1' and k == 5 and beta == 0.75"] == 60
    claims = pd.read_csv(ROOT / "figures/claims.csv", index_col="key")
    assert "at 6 of its 36 points" in claims.measured["kernel-readings"]


@pytest.mark.parametrize(
    ("text", "typeset"),
    [
        ("1.742e-06", r"$1.742 \times 10^{-6}$"),
        ("-0.5", "$-0.5$"),
        ("0.25", "0.25"),
        ("s_right", "$s_R$"),
        ("within (1 + beta)^(L+1) of it", r"within $(1 + \beta )^{L+1}$ of it"),
        ("takes k log2(n/k) products", r"takes $k \log_2 (n/k)$ products"),
        ("n = 2^33", "$n = 2^{33}$"),
        ("‖A − H‖ / ‖A‖ <= 1e-3", r"$\|A - H\| / \|A\| \le 10^{-3}$"),
        ("A HODLR matrix has a mean log error", "A HODLR matrix has a mean log error"),
        ("GN1, 99% of rsvd_peel (s)", r"GN1, 99\% of rsvd\_peel (s)"),
        ("3.11.7; 25a5d66e1; 12e45678", "3.11.7; 25a5d66e1; 12e45678"),
        ("[low, high]", "{}[low, high]"),
    ],
)
def test_a_cell_in_latex(text, typeset):
    assert latex.cell(text) == typeset


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_tables_compile_alone_and_inside_a_document(tmp_path):
    awkward = ["[1, 2]", "*", r"a\b {c} ~ ^ $ & #", "x^2^3 <y> | ≤ é", "α/β² ± √n", "(k", "n^"]  # noqa: RUF001
    write_table(pd.DataFrame({"a_b": awkward, 5: 1e-7}), tmp_path / "awkward", "100% of it")
    tables = [tmp_path / "awkward.tex", *ROOT.glob("figures/**/*.tex"), *ROOT.glob("docs/*/*.tex")]
    inputs = "".join(
        f"\\input{{{shutil.copy(x, tmp_path / f'{i}.tex')}}}\n\n" for i, x in enumerate(tables)
    )
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{inputs}"
        r"\typeout{all were read}\end{document}"
    )
    for name in ("0", "all"):
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", f"{name}.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
    assert "all were read" in done.stdout


@pytest.mark.parametrize(
    ("figure", "name"), [(poisson.poisson_relative, "poisson"), (hard.hard_growth, "hard")]
)
def test_an_added_method_without_excess_error_is_drawn_just_below_the_others(figure, name):
    rows = pd.read_csv(ROOT / f"figures/trials/{name}.csv.gz")
    exact = rows[rows.method == "GN1"].assign(method="exact", error=lambda x: x.optimum)
    exact.loc[exact.trial == 0, "error"] *= 1 + 1e-15
    (before,), (ax,) = (
        figure.make(x).axes for x in (rows, pd.concat([rows, exact], ignore_index=True))
    )
    plt.close("all")
    lines = [line for line in ax.lines if line.get_label().startswith("exact (drawn at")]
    assert len(lines) == 3
    assert before.get_ylim()[0] / 100 < ax.get_ylim()[0] < min(x.get_ydata().min() for x in lines)


def test_the_gallery_has_the_papers_order_and_its_links_lead_somewhere():
    text = (ROOT / "figures/README.md").read_text()
    assert list(dict.fromkeys(re.findall(r"^### Figure (\d)", text, re.M))) == list("12345678")
    links = re.findall(r'(?:\]\(|src=")([^)"]+)', text)
    assert [link for link in links if not (ROOT / "figures" / link).exists()] == []
