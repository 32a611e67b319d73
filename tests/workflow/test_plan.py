"""From the config to jobs and files."""

import copy
import re
from pathlib import Path
from types import SimpleNamespace as Wildcards

import pandas as pd
import pytest

from experiments.paper import target
from experiments.workflow import ConfigError
from experiments.workflow.config import ignored
from experiments.workflow.loading import SNAKEMAKE_MB
from experiments.workflow.plan import Plan
from tests.workflow.running import CONFIG, ROOT


def changed(path, value):
    config = place = copy.deepcopy(CONFIG)
    *parents, key = path.split(".")
    for parent in parents:
        place = place[parent]
    place[key] = value
    return config


def jobs(config, name):
    return Plan(config).experiments[name].jobs


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("scael", "quick", "unknown key 'scael'; did you mean 'scale'"),
        ("scale", "small", "config.scale: 'small'"),
        ("kernel_product", "fmm", "config.kernel_product"),
        ("matrix", "no such file.npy", "there is no file .*/no such file.npy"),
        ("matrix", "a {b}.npy", "braces"),
        ("points", __file__, "give matrix=FILE too"),
        ("experiments.posson", {}, "experiments/posson.py is missing"),
        ("experiments.hard.parameters.trails", 3, "did you mean 'trials'"),
        ("experiments.hard.parameters.trials", 3.0, "hard.parameters.trials"),
        ("experiments.hard.quick.sizes", [32, 100], "hard.quick.sizes.1"),
        ("experiments.kernel.parameters.betas", [0.5, 1.5], "betas.1: 1.5"),
        ("experiments.kernel.parameters.betas", [0.3], "fmm_check must name points"),
        ("experiments.within.parameters.fmm.budget", 20, "within: budget=20 is too small"),
        ("experiments.jobs", {}, "the name is reserved"),
        ("name", "Full", "config.name: results/full/"),
        ("name", "../figures", "config.name: use letters"),
        ("name", 7, "config.name: Snakemake took it for the number 7"),
        ("seed", -1, "config.seed"),
        ("methods", "identity,mine", "no file experiments/methods/mine.py"),
        ("methods", ["counting"], "defines no method"),
    ],
)
def test_mistakes_are_named_before_anything_runs(path, value, message):
    with pytest.raises(ConfigError, match=message):
        Plan(changed(path, value))


def test_a_number_may_have_an_exponent_and_no_point():
    config = changed("experiments.within.parameters.calibration.failure", "1e-3")
    config["experiments"]["within"]["parameters"]["budget"] = "2e2"
    parameters = Plan(config).experiments["within"].parameters
    assert (parameters["calibration"]["failure"], repr(parameters["budget"])) == (0.001, "200")


def test_an_experiment_gets_only_the_keys_that_it_declares():
    found = Plan(CONFIG).experiments
    assert set(found["helix"].parameters) == {"n", "every"}
    assert found["kernel"].parameters["kernel_product"] == "exact"


def test_each_experiment_asks_for_the_memory_that_it_was_seen_to_take():
    peaks = pd.read_csv(ROOT / "figures/costs.csv", index_col="experiment")["peak memory (MB)"]
    asked = {
        name: max(x.mem_mb for x in e.jobs.values()) for name, e in Plan(CONFIG).experiments.items()
    }
    assert [name for name, peak in peaks.items() if peak > asked[name] - SNAKEMAKE_MB] == []


def test_a_job_asks_for_the_memory_that_reading_takes(tmp_path):
    (tmp_path / "A.csv").write_text("0," * 10**6)
    config = changed("matrix", str(tmp_path / "A.csv"))
    entry = config["experiments"]["own_matrix"]
    assert jobs(config, "own_matrix")["GN1"].mem_mb > entry["mem_mb"] + SNAKEMAKE_MB + 2
    entry["parameters"]["limit_gb"] = "1e-3"
    with pytest.raises(ConfigError, match=r"matrix in .*A\.csv: .* limit of 0.001 GB"):
        Plan(config)


def test_points_are_an_input_with_results_of_their_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = changed("matrix", "A") | {"points": "P"}
    Path("A").write_text("1")
    with pytest.raises(ConfigError, match=f"config.points: there is no file {tmp_path}/P"):
        Plan(config)
    Path("P").write_text("1")
    inputs = Plan(config).code(Wildcards(experiment="own_matrix"))
    assert {str(tmp_path / "A"), str(tmp_path / "P")} <= set(inputs)
    assert Plan(config).results != Plan({**config, "points": None}).results


@pytest.mark.parametrize(
    ("overrides", "folder"),
    [
        ({"scale": "quick"}, "results/quick"),
        ({"seed": 2, "scale": "quick"}, "results/quick-seed-2"),
        ({"seed": 2, "name": "007"}, "results/007"),
        ({"name": "mine", "matrix": __file__}, "results/mine"),
        ({"seed": 2, "matrix": __file__}, "results/seed-2/test_plan_py-.*-k8"),
    ],
)
def test_any_run_but_the_full_one_writes_only_under_its_own_folder(overrides, folder):
    files = Plan(CONFIG | overrides).target("figures")(None)
    assert [file for file in files if not re.match(f"{folder}/", file)] == []


def test_a_named_redraw_writes_only_under_its_name_and_takes_no_seed():
    assert all(
        x.startswith("results/mine/redraw/")
        for x in Plan(CONFIG | {"name": "mine"}).redraws().values()
    )
    with pytest.raises(ConfigError, match="redraw takes no scale, seed or matrix"):
        Plan(CONFIG | {"seed": 1}).redraws()


def test_the_committed_files_are_those_that_the_workflow_makes():
    found = (x for folder in ("figures", "docs/benchmarks") for x in ROOT.glob(f"{folder}/**/*.*"))
    made = set(Plan(CONFIG).published) - {"figures/trials/kernel_fmm_sweep.json"}
    assert {str(x.relative_to(ROOT)) for x in [*found, *ROOT.glob("paper/*.pdf")]} == made


def test_the_snakefile_leads_each_item_of_the_paper_to_the_experiment_that_shows_it():
    plan, text = Plan(CONFIG), (ROOT / "Snakefile").read_text()
    rules = dict(re.findall(r'rule (figure\d|table\d):\n +input: plan.target\("(\w+)"\)', text))
    shown = {(target(x.label), e.name) for e in plan.members("", "reproduce") for x in e.outputs}
    assert set(rules.items()) == {pair for pair in shown if pair[0]}
    assert len(rules) == 9
    named = set(plan.further_targets()) | set(re.findall(r"^rule (\w+):", text, re.M))
    assert {*plan.experiments, *plan.outputs, "claims", "costs", "report", "redraw"} <= named


def test_the_report_needs_none_of_the_extensions_experiments():
    files = Plan(CONFIG).records(Wildcards(run="results/full", scope="report"))
    assert "results/full/trials/hard.json" in files
    assert "results/full/trials/window.json" not in files


def test_a_figure_gets_the_rows_of_the_experiments_that_it_names():
    files = Plan(CONFIG).drawn_from(Wildcards(run="run", name="error_factor"))
    assert files == ["run/trials/factor.csv.gz", "run/trials/poisson.csv.gz"]
    with pytest.raises(ConfigError, match="error_factor takes the rows of 'poisson'"):
        Plan(CONFIG | {"experiments": {"factor": CONFIG["experiments"]["factor"]}})


def test_a_job_does_not_depend_on_the_rest_of_the_grid():
    few = jobs(changed("experiments.poisson.parameters.betas.count", 4), "poisson")
    assert len({(job.settings["k"], job.settings["beta"]) for job in few.values()}) == 12
    assert few.items() <= jobs(CONFIG, "poisson").items()


def test_some_kernel_points_go_through_fmm3d_and_all_of_them_can():
    def ranks(config, product):
        settings = (job.settings for job in jobs(config, "kernel").values())
        return [point[0] for x in settings if x.get("product") == product for point in x["points"]]

    assert len(checked := ranks(CONFIG, "fmm3d")) >= 4
    assert sum(k > 1 for k in checked) >= 2
    everything = changed("kernel_product", "fmm3d")
    assert len(ranks(everything, "fmm3d")) == 36
    assert ranks(everything, "exact") == [1] * 4  # with the fault of erratum 13


@pytest.mark.parametrize(
    ("overrides", "warned"),
    [
        ({"rank": 3}, ["config.rank"]),
        ({"rank": 3, "matrix": "A.mtx"}, []),
        ({"kernel_product": "fmm3d", "matrix": "A.mtx"}, ["config.kernel_product"]),
        ({"kernel_product": "fmm3d", "scale": "quick"}, []),
        ({"parameters": {"trials": 3}}, []),
        ({"parameters": {"trials": 3}, "scale": "quick"}, ["parameters.trials"]),
        ({"parameters": {"trials": 3}, "quick": {"trials": 3}, "scale": "quick"}, []),
        ({"quick": {"trials": 3}}, ["hard.quick"]),
    ],
)
def test_an_override_without_effect_is_named(overrides, warned):
    hard = CONFIG["experiments"]["hard"]
    hard = hard | {key: hard[key] | overrides.get(key, {}) for key in ("parameters", "quick")}
    config = CONFIG | overrides | {"experiments": CONFIG["experiments"] | {"hard": hard}}
    warnings = list(ignored(config, CONFIG))
    assert len(warnings) == len(warned)
    assert all(f"{key} has no effect" in text for key, text in zip(warned, warnings, strict=True))
