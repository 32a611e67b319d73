"""One line for each job that finishes, and the cause for one that fails.

Snakemake's own account of every job still goes to .snakemake/log, and is shown with --verbose.
"""

import logging
import sys
from pathlib import Path
from typing import Any

REPLACED = {
    "job_info",
    "job_started",
    "job_finished",
    "job_error",
    "progress",
    "resources_info",
    "run_info",
}
CHATTER = (
    "Select jobs to execute",
    "Using shell",
    "Conda environments: ignored",
    "Assuming unrestricted",
    "Activating conda",
    "host: ",
    "Removing output files of failed job",
    "Waiting for more resources",
    "Shutting down",
)
CAUSE = 12  # lines from the end of a failed job's log


def _event(record: logging.LogRecord) -> str:
    return str(getattr(record, "event", ""))


def _worth_showing(record: logging.LogRecord) -> bool:
    message = record.getMessage()
    repeats_the_command = "CalledProcessError" in message and "experiments.workflow" in message
    return not (_event(record) in REPLACED or message.startswith(CHATTER) or repeats_the_command)


class Progress(logging.Handler):
    def __init__(self, quiet: bool) -> None:
        super().__init__()
        self.quiet, self.latest = quiet, ""
        self.names: dict[int, str] = {}
        self.failed: set[int] = set()

    def emit(self, record: Any) -> None:
        event = _event(record)
        if event == "job_info" and not record.rule_name.endswith(("_collect", "_publish")):
            self.names[record.jobid] = " ".join([record.rule_name, *record.wildcards.values()])
        elif event == "job_finished":
            self.latest = self.names.get(record.job_id, "")
        elif event == "progress" and self.latest and not self.quiet:
            print(f"[{record.done}/{record.total}] {self.latest}", file=sys.stderr)
        elif event == "job_error" and record.jobid not in self.failed:
            self.failed.add(record.jobid)
            lines = [f"FAILED: {self.names.get(record.jobid, record.rule_name)}", record.rule_msg]
            for log in (Path(name) for name in record.log if Path(name).is_file()):
                end = log.read_text(errors="replace").splitlines()[-CAUSE:]
                end = end or ["(empty: the job may have been killed, for its memory perhaps)"]
                lines += [f"The end of {log}:", *(f"  {line}" for line in end)]
            print(*filter(None, lines), sep="\n", file=sys.stderr)


def shorten(logger: logging.Logger, quiet: bool) -> None:
    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler":
            handler.addFilter(_worth_showing)
            logger.addHandler(Progress(quiet))
