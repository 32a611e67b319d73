# config -> trials -> figures, tables and claims -> report. See docs/workflow.md.
# Rules are made for each entry of experiments/config.yaml: a new experiment needs no edit here.

from snakemake.utils import min_version

min_version("9.0")

import os
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.settings.types import DeploymentMethod

ROOT = Path(workflow.basedir).resolve()
sys.path[:0] = [str(ROOT), str(ROOT / "src")]

from experiments.workflow import needs

CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
if needs.missing(needs.PLANNING):
    raise WorkflowError(needs.complaint(needs.missing(needs.PLANNING + (() if CONDA else needs.RUNNING))))

from experiments.workflow import agreement, loading, progress
from experiments.workflow.plan import SNAKEMAKE_MB, Plan, captions, code, command, copies, folder, nearby
from experiments.workflow.schema import ConfigError
from experiments.workflow.summary import summary

try:
    (CONFIG_FILE,) = nearby("experiments/config.yaml")
    loading.check_yaml(CONFIG_FILE)

    configfile: CONFIG_FILE

    # --report alone describes the run that there has been.
    if "--report" in [word.split("=")[0] for word in sys.argv]:
        if "scale" not in workflow.config_settings.overwrite_config:
            finished = [s for s in ("full", "quick") if Path(f"results/{s}/report.pdf").exists()]
            config["scale"] = [*finished, config["scale"]][0]
    plan = Plan(config)
    for name, complaint in loading.unlisted(list(config["experiments"])).items():
        if name in sys.argv:
            raise ConfigError(complaint)
        logger.warning(complaint)
except ConfigError as error:
    raise WorkflowError(str(error)) from None


report: "experiments/workflow/report.rst"


RESULTS = plan.results
PAPER = plan.members("reproduce", "default")
SUMMARIES = plan.tables("claims", "costs", "machine")
SUMMARY_COPIES = copies(SUMMARIES, None if plan.quick else "figures")
EVERYTHING = plan.targets("reproduce", "default") + SUMMARIES + SUMMARY_COPIES
EVERYTHING += [file for name in plan.documents for file in plan.document(name)]
EVERYTHING += [plan.gallery, f"{RESULTS}/verdict.txt"]
ON_A_MATRIX = plan.targets("matrix") + [f"{RESULTS}/best.npz"]
ENVIRONMENT = "experiments/workflow/environment.yml"

os.environ.update(HODLR_ROOT=str(ROOT), HODLR_PYTHON="python" if CONDA else sys.executable)
# One machine's memory is shared by its jobs. A profile that set this would also cap a cluster's jobs.
# More trials at once than it has processors would only compete for its caches.
if workflow.is_main_process and workflow.nodes is None:
    for name, limit in [("mem_mb", 7500), ("trials", os.cpu_count())]:
        if name not in workflow.global_resources:
            workflow.register_resource(name, limit)
shown = workflow.output_settings
if workflow.is_main_process and not (shown.verbose or shown.dryrun):
    progress.shorten(logger, quiet=bool(shown.quiet))


onstart:
    rules = {job.rule.name for job in workflow.dag.needrun_jobs()}
    wanted = [name for e in plan.experiments if f"{e.name}_trials" in rules for name in e.packages]
    wanted += ["typst" for name in rules if name.startswith("typeset")]
    if not CONDA and needs.missing(wanted):
        raise WorkflowError(needs.complaint(needs.missing(wanted)))
    # Snakemake's limit on submissions starts one more polling timer for every job that ends, and
    # in a long run they take much of a core. Local jobs need no such limit.
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None
    if plan.published:
        agreement.keep_committed(plan.published, plan.committed)


onsuccess:
    print(*summary(plan, workflow.dag), sep="\n", file=sys.stderr)


onerror:
    print(*summary(plan, workflow.dag), sep="\n", file=sys.stderr)


rule all:
    input:
        ON_A_MATRIX if plan.matrix else EVERYTHING,


rule reproduce:
    input:
        plan.targets("reproduce"),


rule benchmarks:
    input:
        plan.targets("benchmarks"),


for e in plan.experiments:

    rule:
        name:
            e.name
        input:
            e.targets,

    rule:
        name:
            f"{e.name}_trials"
        input:
            code("run_job", names=(e.name,)),
            e.data,
        output:
            rows=e.job_file("{job}", "csv"),
            record=e.job_file("{job}", "json"),
        params:
            experiment=e.name,
            settings=e.settings,
        log:
            f"{RESULTS}/logs/{e.name}/{{job}}.log",
        threads: e.threads
        resources:
            mem_mb=e.memory,
            runtime=e.runtime,
            trials=1,
        priority: e.minutes
        conda:
            ENVIRONMENT
        shell:
            command(
                "run_job",
                "{params.experiment} {params.settings:q} {threads} {output:q}",
                keep_memory=e.group not in ("benchmarks", "matrix"),
            )

    rule:
        name:
            f"{e.name}_collect"
        input:
            code=code("collect"),
            parts=e.job_files("csv"),
        output:
            e.trials,
            e.record,
        log:
            f"{RESULTS}/logs/{e.name}_collect.log",
        localrule: True
        threads: 1
        resources:
            mem_mb=300,
            runtime=2,
        conda:
            ENVIRONMENT
        shell:
            command("collect", "{output:q} {input.parts:q}")

    if e.outputs:

        rule:
            name:
                f"{e.name}_plots"
            input:
                code=code("draw", "plots", (e.name,)),
                trials=e.trials,
            output:
                [report(f, rst, e.group, e.name) if rst else f for f, rst in captions(e.files)],
            params:
                experiment=e.name,
                folder=folder,
            log:
                f"{RESULTS}/logs/{e.name}_plots.log",
            threads: 1
            resources:
                mem_mb=500 + SNAKEMAKE_MB,
                runtime=2,
            conda:
                ENVIRONMENT
            shell:
                command("draw", "{params.experiment} {input.trials:q} {params.folder:q}")


# Claims and costs are summed up for the whole run, and for each document from its own experiments.
for document in (None, *plan.documents):
    members, suffix = plan.shown_in(document), f"_{document}" if document else ""
    home = document or "figures"

    rule:
        name:
            f"claims{suffix}"
        input:
            code("judge", "claims", tuple(e.name for e in members)),
            [e.trials for e in members],
        output:
            [report(f, rst, "summary") if rst and not document else f for f, rst in captions(plan.tables("claims", folder=home))],
            f"{RESULTS}/{home}/numbers.json",
        params:
            experiments=lambda _, members=members: [f"{e.name}={e.trials}" for e in members],
            folder=folder,
        log:
            f"{RESULTS}/logs/claims{suffix}.log",
        threads: 1
        resources:
            mem_mb=500 + SNAKEMAKE_MB,
            runtime=2,
        conda:
            ENVIRONMENT
        shell:
            command("judge", "write {params.folder:q} {params.experiments:q}")

    rule:
        name:
            f"costs{suffix}"
        input:
            code=code("costs"),
            records=[file for e in members for file in e.job_files("json")],
        output:
            [report(f, rst, "summary") if rst and not document else f for f, rst in captions(plan.tables("costs", "machine", folder=home))],
        params:
            folder=folder,
        log:
            f"{RESULTS}/logs/costs{suffix}.log",
        localrule: True
        threads: 1
        resources:
            mem_mb=300,
            runtime=2,
        conda:
            ENVIRONMENT
        shell:
            command("costs", "{params.folder:q} {input.records:q}")


for document in plan.documents:

    rule:
        name:
            "typeset" if document == "report" else f"typeset_{document}"
        input:
            code("typeset"),
            nearby(*sorted([*ROOT.glob("paper/**/*.typ"), *ROOT.glob("paper/*.bib")])),
            plan.tables("claims", "costs", "machine", folder=document),
            f"{RESULTS}/{document}/numbers.json",
            [e.files for e in plan.shown_in(document)],
        output:
            plan.document(document)[0],
        params:
            contents=plan.contents(document),
            apart=plan.apart,
        log:
            f"{RESULTS}/logs/typeset_{document}.log",
        threads: 1
        resources:
            mem_mb=500 + SNAKEMAKE_MB,
            runtime=2,
        conda:
            ENVIRONMENT
        shell:
            command("typeset", "{params.contents:q} {output:q} {params.apart:q}")


rule gallery:
    input:
        code("gallery"),
        [e.files for e in PAPER],
    output:
        plan.gallery,
    params:
        contents=plan.contents(),
    log:
        f"{RESULTS}/logs/gallery.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=100,
        runtime=1,
    conda:
        ENVIRONMENT
    shell:
        command("gallery", "{params.contents:q} {output:q}")


# Last, so that a failing claim is in the table and the report before it fails the run.
rule verdict:
    input:
        code("judge"),
        EVERYTHING[:-1],
        table=SUMMARIES[0],
    output:
        f"{RESULTS}/verdict.txt",
    log:
        f"{RESULTS}/logs/verdict.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=300,
        runtime=2,
    conda:
        ENVIRONMENT
    shell:
        command("judge", "enforce {input.table:q} {output:q}")


# The committed files are copies of results, made only at full scale.
for label, originals, published in [
    *((e.name, e.originals, e.copies) for e in plan.experiments),
    ("summaries", SUMMARIES, SUMMARY_COPIES),
    *((name, plan.document(name)[:1], plan.document(name)[1:]) for name in plan.documents),
]:
    if published:

        rule:
            name:
                f"{label}_publish"
            input:
                originals,
            output:
                published,
            params:
                folder=folder,
            log:
                f"{RESULTS}/logs/{label}_publish.log",
            localrule: True
            threads: 1
            resources:
                mem_mb=100,
                runtime=1,
            conda:
                ENVIRONMENT
            shell:
                command("files", "{params.folder:q} {input:q}")


if plan.matrix:

    rule keep_best:
        input:
            code("keep_best"),
            files=plan.experiments[0].data,
            trials=plan.experiments[0].trials,
        output:
            f"{RESULTS}/best.npz",
        params:
            files=[str(path) for path in plan.files.values()],
        log:
            f"{RESULTS}/logs/keep_best.log",
        threads: 1
        resources:
            mem_mb=plan.experiments[0].mem_mb + SNAKEMAKE_MB,
            runtime=plan.experiments[0].minutes,
        conda:
            ENVIRONMENT
        shell:
            command("keep_best", "{input.trials:q} {output:q} {params.files:q}")
