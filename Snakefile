# config -> trials -> figures, tables and claims -> report. See docs/workflow.md.
# Rules are made for each entry of experiments/config.yaml: a new experiment needs no edit here.

import sys
from glob import glob

from snakemake.exceptions import WorkflowError

sys.path[:0] = [workflow.basedir, f"{workflow.basedir}/src"]

from experiments.workflow.imports import module_of
from experiments.workflow.plan import Plan, captions, code, command, copies, folder
from experiments.workflow.schema import ConfigError


configfile: "experiments/config.yaml"


report: "experiments/workflow/report.rst"


try:
    plan = Plan(config)
except ConfigError as error:
    raise WorkflowError(str(error)) from None

RESULTS = plan.results
PAPER = plan.members("reproduce", "default")
SUMMARIES = plan.tables("claims", "costs", "machine")
SUMMARY_COPIES = copies(SUMMARIES, None if plan.quick else "figures")
REPORT = f"{RESULTS}/report.pdf"
REPORT_COPY = copies([REPORT], None if plan.quick else "paper")
EVERYTHING = plan.targets("reproduce", "default") + SUMMARIES + SUMMARY_COPIES
EVERYTHING += [REPORT, *REPORT_COPY, f"{RESULTS}/verdict.txt"]
ON_A_MATRIX = plan.targets("matrix") + [f"{RESULTS}/best.npz"]


onstart:
    # Snakemake's limit on submissions starts one more polling timer for every job that ends, and
    # in a long run they take much of a core. Local jobs need no such limit.
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None


rule all:
    input:
        ON_A_MATRIX if plan.matrix else EVERYTHING,


rule reproduce:
    input:
        plan.targets("reproduce"),


rule benchmarks:
    input:
        plan.benchmarks,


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
        priority: e.minutes
        conda:
            "environment.yml"
        shell:
            command("run_job", "{params.experiment} {params.settings:q} {threads} {output:q}")

    rule:
        name:
            f"{e.name}_collect"
        input:
            code=code("collect"),
            parts=e.job_files("csv"),
        output:
            e.trials,
        log:
            f"{RESULTS}/logs/{e.name}_collect.log",
        threads: 1
        resources:
            mem_mb=300,
            runtime=2,
        conda:
            "environment.yml"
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
                module=module_of(e.name, "plots"),
                folder=folder,
            log:
                f"{RESULTS}/logs/{e.name}_plots.log",
            threads: 1
            resources:
                mem_mb=500,
                runtime=2,
            conda:
                "environment.yml"
            shell:
                command("draw", "{params.module} {input.trials:q} {params.folder:q}")


rule claims:
    input:
        code("judge", "claims", tuple(e.name for e in PAPER)),
        [e.trials for e in PAPER],
    output:
        [report(f, rst, "summary") if rst else f for f, rst in captions(plan.tables("claims"))],
    params:
        experiments=lambda _: [f"{module_of(e.name, 'claims')}={e.trials}" for e in PAPER],
        folder=folder,
    log:
        f"{RESULTS}/logs/claims.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=2,
    conda:
        "environment.yml"
    shell:
        command("judge", "write {params.folder:q} {params.experiments:q}")


rule costs:
    input:
        code=code("costs"),
        records=[file for e in PAPER for file in e.job_files("json")],
    output:
        [report(f, rst, "summary") if rst else f for f, rst in captions(plan.tables("costs", "machine"))],
    params:
        folder=folder,
    log:
        f"{RESULTS}/logs/costs.log",
    threads: 1
    resources:
        mem_mb=300,
        runtime=2,
    conda:
        "environment.yml"
    shell:
        command("costs", "{params.folder:q} {input.records:q}")


rule typeset:
    input:
        code("typeset"),
        sorted(glob("paper/*.typ")),
        SUMMARIES,
        [e.files for e in PAPER],
    output:
        REPORT,
    params:
        contents=plan.contents,
    log:
        f"{RESULTS}/logs/typeset.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=2,
    conda:
        "environment.yml"
    shell:
        command("typeset", "{params.contents:q} {output:q}")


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
    threads: 1
    resources:
        mem_mb=300,
        runtime=2,
    conda:
        "environment.yml"
    shell:
        command("judge", "enforce {input.table:q} {output:q}")


# The committed files are copies of results, made only at full scale.
for label, originals, published in [
    *((e.name, e.files, e.copies) for e in plan.experiments),
    ("summaries", SUMMARIES, SUMMARY_COPIES),
    ("report", [REPORT], REPORT_COPY),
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
            threads: 1
            resources:
                mem_mb=100,
                runtime=1,
            conda:
                "environment.yml"
            shell:
                command("files", "{params.folder:q} {input:q}")


if plan.matrix:

    rule keep_best:
        input:
            code("keep_best"),
            matrix=plan.experiments[0].data,
            trials=plan.experiments[0].trials,
        output:
            f"{RESULTS}/best.npz",
        log:
            f"{RESULTS}/logs/keep_best.log",
        threads: 1
        resources:
            mem_mb=plan.experiments[0].mem_mb,
            runtime=plan.experiments[0].minutes,
        conda:
            "environment.yml"
        shell:
            command("keep_best", "{input.matrix:q} {input.trials:q} {output:q}")
