# config -> jobs -> trials -> figures, tables and claims -> documents. See docs/workflow.md.
# The rules have wildcards, so a new experiment in experiments/config.yaml needs no edit here.

import json
import shlex
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.utils import min_version

min_version("9.17")

ROOT = Path(workflow.basedir).resolve()
sys.path[:0] = [str(ROOT), str(ROOT / "src")]

from experiments.workflow import PACKAGES, ConfigError, require

require(PACKAGES.split())

from experiments.process import ONE_THREAD
from experiments.workflow import agreement
from experiments.workflow.config import ignored, read
from experiments.workflow.loading import unlisted
from experiments.workflow.plan import Plan, any_of
from experiments.workflow.sources import module_of

try:
    DEFAULTS = read(CONFIG_FILE := str(ROOT / "experiments/config.yaml"))

    configfile: CONFIG_FILE

    plan = Plan(config)
except ConfigError as error:
    raise WorkflowError(str(error)) from None
for warning in [*ignored(config, DEFAULTS), *unlisted(list(config["experiments"]))]:
    logger.warning(warning)

RESULTS, ENVIRONMENT = plan.results, "experiments/workflow/environment.yml"

# Jobs use the checkout's library, and one BLAS thread, so that the order of sums never varies.
VARIABLES = {"PYTHONPATH": f"{ROOT}/src:{ROOT}", "HODLR_SEED": str(plan.seed), **ONE_THREAD}
shell.prefix(f"export {shlex.join(map('='.join, VARIABLES.items()))}; ")
shell.suffix("; exit")  # a job that replaced its shell would inherit Snakemake's peak of memory

report: "experiments/workflow/report.rst"

onstart:
    agreement.keep_committed()


# The targets. Each ends with the verdict on its claims.

DONE = "{rule} is done"  # in place of a list of its files

rule all:
    input: plan.target("figures")
    message: DONE

rule reproduce:
    input: plan.target("reproduce")
    message: DONE

rule figure1:
    input: plan.target("diagrams")
    message: DONE

rule figure2:
    input: plan.target("diagrams")
    message: DONE

rule figure3:
    input: plan.target("diagrams")
    message: DONE

rule figure4:
    input: plan.target("poisson")
    message: DONE

rule figure5:
    input: plan.target("poisson")
    message: DONE

rule figure6:
    input: plan.target("helix")
    message: DONE

rule figure7:
    input: plan.target("kernel")
    message: DONE

rule figure8:
    input: plan.target("hard")
    message: DONE

rule table1:
    input: plan.target("parameters")
    message: DONE

rule report:
    input: plan.target("report")
    message: DONE

rule extension:
    input: plan.target("extension")
    message: DONE

rule benchmarks:
    input: plan.target("benchmarks")
    message: DONE

# The rules below make its files too, from the committed trials and in a folder of their own.
rule redraw:
    input: lambda w: [*plan.redraws().values(), f"{plan.redrawn}/figures/verdict.txt"]
    params: copies=lambda w: plan.redraws() if plan.publishes else {}
    log: f"{plan.redrawn}/logs/redraw.log"
    message: DONE
    conda: ENVIRONMENT
    script: "experiments/workflow/scripts/redraw.py"

# Any other experiment, figure or table is a target by its own name.
for name, scope in plan.further_targets().items():
    rule:
        name: name
        input: plan.target(scope)
        message: DONE


# The rules. A run is a folder of results, and a scope is a set of experiments with one verdict.

localrules: prepare, trials, figure, table, summary, document, gallery, publish, verdict, redraw

# These two limit the jobs on one machine, by profiles/default, and not those on a cluster.
resource_scopes: local_mb="local", processors="local"

wildcard_constraints:
    run=any_of([RESULTS, plan.redrawn]),
    experiment=any_of(plan.experiments),
    scope=r"\w+",

rule prepare:
    input: plan.code
    output: f"{RESULTS}/code/{{experiment}}.txt"
    params: packages=lambda w: plan.experiments[w.experiment].packages
    log: f"{RESULTS}/logs/{{experiment}}/prepare.log"
    message: "prepare {wildcards.experiment}"
    conda: ENVIRONMENT
    script: "experiments/workflow/scripts/prepare.py"

rule job:
    input: rules.prepare.output, plan.added_code
    output:
        rows=f"{RESULTS}/jobs/{{experiment}}/{{job}}.csv",
        record=f"{RESULTS}/jobs/{{experiment}}/{{job}}.json",
    params:
        module=lambda w: module_of(w.experiment),
        function=lambda w: plan.job(w).function,
        settings=lambda w: json.dumps(plan.job(w).settings, sort_keys=True),
        seed=plan.seed,
    log: f"{RESULTS}/logs/{{experiment}}/jobs/{{job}}.log"
    threads: lambda w: plan.job(w).threads
    resources:
        mem_mb=lambda w: plan.job(w).mem_mb,
        local_mb=lambda w: plan.job(w).mem_mb,
        runtime=lambda w: plan.job(w).minutes,
        processors=1,
    priority: plan.priority
    message: "job {wildcards.experiment} {wildcards.job}"
    conda: ENVIRONMENT
    script: "experiments/workflow/scripts/job.py"

rule trials:
    input: rows=plan.job_files("csv"), records=plan.job_files("json")
    output:
        rows=f"{RESULTS}/{{experiment}}.csv",
        packed=f"{RESULTS}/trials/{{experiment}}.csv.gz",
        record=f"{RESULTS}/trials/{{experiment}}.json",
    params: parameters=lambda w: json.dumps(plan.experiments[w.experiment].parameters)
    log: f"{RESULTS}/logs/{{experiment}}/trials.log"
    message: "trials {wildcards.experiment}"
    conda: ENVIRONMENT
    script: "experiments/workflow/scripts/trials.py"

SHOWN = {"caption": "experiments/workflow/caption.rst", "category": lambda w: plan.owners[w.name].group}

rule figure:
    input: trials=plan.drawn_from, code=plan.drawing_code
    output: report("{run}/figures/{name}.png", **SHOWN), multiext("{run}/figures/{name}", ".pdf", ".tsv")
    wildcard_constraints: name=plan.names("png")
    params: module=plan.plots, caption=lambda w: plan.outputs[w.name].caption
    log: "{run}/logs/figures/{name}.log"
    message: "figure {wildcards.name}"
    conda: ENVIRONMENT
    script: "experiments/workflow/scripts/output.py"

use rule figure as table with:
    output: report("{run}/figures/{name}.csv", **SHOWN), multiext("{run}/figures/{name}", ".md", ".tex")
    wildcard_constraints: name=plan.names("csv")
    message: "table {wildcards.name}"

rule summary:
    input: trials=lambda w: plan.records(w, "csv.gz"), records=plan.records, code=plan.claiming_code
    output:
        report("{run}/{scope}/claims.csv", category="claims", subcategory="{scope}"),
        multiext("{run}/{scope}/claims", ".md", ".tex"),
        multiext("{run}/{scope}/costs", ".csv", ".md", ".tex"),
        multiext("{run}/{scope}/machine", ".csv", ".md", ".tex"),
        numbers="{run}/{scope}/numbers.json",
    params: modules=plan.claims
    log: "{run}/logs/{scope}/summary.log"
    message: "claims and costs of {wildcards.scope}"
    conda: ENVIRONMENT
    script: "experiments/workflow/scripts/summary.py"

rule document:
    input: rules.summary.output, plan.shown, records=plan.records
    output: "{run}/{scope}.pdf"
    params: contents=plan.contents, about=plan.about
    log: "{run}/logs/{scope}/document.log"
    message: "document {wildcards.scope}"
    conda: ENVIRONMENT
    script: "experiments/workflow/scripts/document.py"

rule gallery:
    input: plan.records
    output: "{run}/figures/README.md"
    params: contents=plan.contents, root=plan.root
    log: "{run}/logs/gallery.log"
    message: "gallery"
    conda: ENVIRONMENT
    script: "experiments/workflow/scripts/gallery.py"

# The committed files are copies of results, made only by a full run that has no name.
rule publish:
    input: lambda w: plan.published[w.file]
    output: "{file}"
    wildcard_constraints: file=any_of(plan.published if plan.publishes else [])
    log: f"{RESULTS}/logs/publish/{{file}}.log"
    message: "publish {output}"
    conda: ENVIRONMENT
    shell: "cp {input:q} {output:q} 2> {log:q}"

# Last, so that a failing claim is in the table and the documents before it fails the run.
rule verdict:
    input: plan.files, claims="{run}/{scope}/claims.csv"
    output: "{run}/{scope}/verdict.txt"
    params: comparison=plan.comparison
    log: "{run}/logs/{scope}/verdict.log"
    message: "verdict"
    conda: ENVIRONMENT
    script: "experiments/workflow/scripts/verdict.py"

# Only with --config matrix=FILE.
rule keep_best:
    input: f"{RESULTS}/own_matrix.csv"
    output: f"{RESULTS}/best.npz"
    params: matrix=plan.config["matrix"], points=plan.config["points"]
    log: f"{RESULTS}/logs/keep_best.log"
    resources:
        mem_mb=lambda w: plan.experiments["own_matrix"].jobs["GN1"].mem_mb,
        runtime=lambda w: plan.experiments["own_matrix"].jobs["GN1"].minutes,
    conda: ENVIRONMENT
    script: "experiments/workflow/scripts/keep_best.py"
