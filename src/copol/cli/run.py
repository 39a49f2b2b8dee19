"""`copol run`."""

import json
import time
from typing import TYPE_CHECKING, Annotated

import typer

from copol.cli import messages
from copol.cli.bars import make_bars
from copol.cli.job import read_log
from copol.cli.messages import labelled, plain, say
from copol.study import layout
from copol.support.errors import CopolError

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

    from copol.study.runner import Job, Run


def command(
    arguments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="TARGET",
            help="Names of designs or arrays, in which * stands for any text. Default: all.",
        ),
    ] = None,
) -> None:
    """Bring the results of the study in this folder up to date.

    Every option goes to Snakemake. Useful ones: -n shows what would run, --cores N sets how many
    jobs run at once, -f runs the targets again, -F runs all that they need again, -d DIR runs the
    study in DIR, and -p shows Snakemake's own output.
    """
    from copol.study.runner import Run

    run = Run(arguments or [])
    for name in run.selection.arrays:
        if not run.study.has_array(name) and (cost := run.study.model(name).estimate()):
            messages.stderr().print(plain(f"Array {name}: {cost}"))
    if run.is_query:
        raise typer.Exit(0 if run.answer_query() else messages.FAILED)
    bars = make_bars()
    bars.disable |= run.is_verbose
    with bars:
        display = _Display(bars)
        succeeded = run.execute(display)
    if display.is_stopped:
        raise typer.Exit(messages.INTERRUPTED)
    if not succeeded and not display.exit_codes:
        raise CopolError("\n".join(display.complaints) or "Snakemake failed. See .snakemake/log.")
    if not display.jobs:
        say("Nothing to do: every result is up to date.")
    _summarize(run)
    if display.exit_codes:
        raise typer.Exit(min(display.exit_codes))


class _Display:
    """One line for each job that ends, with its warnings, above the bars of those that run."""

    def __init__(self, bars: "Progress") -> None:
        self.jobs = 0
        self.is_stopped = False
        self.exit_codes: list[int] = []
        self.complaints: list[str] = []
        self._bars = bars
        self._all = bars.add_task("Planning", total=None)
        self._running: dict[Job, tuple[TaskID, float]] = {}
        self._ended = 0
        self._seen: set[str] = set()

    def planned(self, jobs: int) -> None:
        self.jobs = jobs
        self._bars.update(self._all, description="Jobs", total=jobs)

    def started(self, job: "Job") -> None:
        task = self._bars.add_task(plain(job.description).plain, total=None)
        self._running[job] = task, time.monotonic()

    def ended(self, job: "Job", failed: bool) -> None:
        task, start = self._running.pop(job)
        self._bars.remove_task(task)
        if failed and self.is_stopped:
            return
        self._bars.advance(self._all)
        self._ended += 1
        show = self._bars.console.print
        outcome = "failed" if failed else f"{time.monotonic() - start:.0f} s"
        line = f"[{self._ended}/{self.jobs}] {job.description}: {outcome}"
        show(plain(line, "red" if failed else ""))
        logged, code = read_log(job.log)
        for label, message in logged:
            if label == "error" or message not in self._seen:
                self._seen.add(message)
                show(labelled(label, message))
        if failed:
            self.exit_codes.append(code)
            if not any(label == "error" for label, _ in logged):
                where = job.log or "the newest file in .snakemake/log"
                show(labelled("error", f"The job was killed or left no result. See {where}."))

    def stopping(self) -> None:
        self.is_stopped = True
        self._bars.console.print("Stopping. The next 'copol run' goes on with what is left.")

    def complained(self, message: str) -> None:
        self.complaints.append(message)


def _summarize(run: "Run") -> None:
    for name in run.selection.designs:
        say()
        title = plain(f"{name}: ", "bold")
        if run.study.has_design(name):
            report = layout.design_result(name).path
            metrics = json.loads(report.with_name("metrics.json").read_text("utf-8"))
            say(title, messages.verdict(metrics["status"], metrics["verdict"]))
            for note in messages.cautions(metrics):
                say(plain(f"  {note}", "yellow"))
            say(f"  {report}")
        else:
            say(title, plain("No result.", "red"))
    for name in run.selection.evaluations:
        say()
        title, report = plain(f"{name}: ", "bold"), layout.evaluation_result(name).path
        if run.study.has_evaluation(name):
            found = json.loads(report.with_name("evaluation.json").read_text("utf-8"))
            say(title, messages.verdict(found["kept"]["status"], found["verdict"]))
            say(f"  {report}")
        else:
            say(title, plain("No result.", "red"))
    if layout.INDEX.exists():
        say()
        say(f"All reports: {layout.INDEX}")
