"""Starting Snakemake on the study in the current folder, and following what it does."""

import io
import json
import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from snakemake import cli as snakemake_cli
from snakemake.exceptions import CliException
from snakemake.logging import logger as snakemake_logger

from copol.study import TEMPLATE, WORKFLOW, layout, rule_inputs
from copol.study.lock import study_lock
from copol.study.plan import Selection, Study
from copol.support.errors import InputError

#: Options with which Snakemake runs no job, so that what it prints is what the user wants.
_QUERIES = (
    *("dryrun", "lint", "report", "reporter", "dag", "rulegraph", "filegraph", "d3dag", "summary"),
    *("detailed_summary", "list_rules", "list_target_rules", "list_changes", "list_untracked"),
    *("list_input_changes", "list_params_changes", "archive", "unlock", "cleanup_metadata"),
    *("delete_all_output", "delete_temp_output", "print_compilation"),
)
#: All that Snakemake shows of Ctrl-C and of SIGTERM.
_STOP_NOTICES = ("Terminating processes on user request", "Will exit after finishing")


@dataclass(frozen=True)
class Job:
    description: str
    log: Path | None


class Watcher(Protocol):
    def planned(self, jobs: int) -> None: ...
    def started(self, job: Job) -> None: ...
    def ended(self, job: Job, failed: bool) -> None: ...
    def stopping(self) -> None: ...
    def complained(self, message: str) -> None:
        """Snakemake itself reported an error."""


class Run:
    """One `copol run`: its arguments parsed, and the study validated."""

    def __init__(self, arguments: Sequence[str]) -> None:
        self._parser, self._options = _parse(list(arguments))
        options = self._options
        self.study = Study()
        self.study.validate()
        self.is_query = any(getattr(options, name, None) for name in _QUERIES)
        self.is_verbose = bool(options.verbose or options.printshellcmds)

        names = [target for target in options.targets if not self._is_for_snakemake(target)]
        others = [target for target in options.targets if target not in names]
        #: Empty if only files or rules were asked for, which Snakemake resolves.
        self.selection = Selection() if others and not names else self.study.select(names)
        self.study.check(self.selection.arrays)
        if names:
            options.targets = [*others, *self._files(names), os.fspath(layout.INDEX)]
            options.config = [
                *(options.config or []),
                f"targets={json.dumps(names, ensure_ascii=False)}",
            ]

    def _is_for_snakemake(self, target: str) -> bool:
        """Whether `target` is a file to make or a rule, and not the name of a design or array."""
        if any(target in files for files in self.study.named_files):
            return False
        snakefile = Path(self._options.snakefile)
        rules = snakefile.read_text("utf-8", "replace") if snakefile.is_file() else ""
        is_file = "/" in target and not target.lower().endswith((".yaml", ".yml"))
        return is_file or f"rule {target}:" in rules

    def _files(self, names: list[str]) -> list[str]:
        """One file for each thing named, which is what `--force` acts on."""
        results: list[layout.Result] = []
        for match in map(self.study.match, names):
            results += map(layout.array_result, match.arrays)
            results += map(layout.design_result, match.designs)
            results += map(layout.evaluation_result, match.evaluations)
        return [os.fspath(result.path) for result in results]

    def answer_query(self) -> bool:
        return self._start()

    def execute(self, watcher: Watcher) -> bool:
        """Run every job that is due. False if one failed, or if the run was stopped."""
        with study_lock(), _watched_by(watcher):
            if self.is_verbose:
                return self._start()
            # Snakemake keeps the same text in .snakemake/log.
            with redirect_stderr(io.StringIO()):
                return self._start()

    def _start(self) -> bool:
        rule_inputs.validated[Path.cwd()] = self.study
        return bool(snakemake_cli.args_to_api(self._options, self._parser))


def _parse(arguments: list[str]) -> tuple[Any, Any]:
    """Snakemake's parser and options, with copol's defaults. Moves to the study's folder."""
    given, unknown = _checked(snakemake_cli.get_argument_parser().parse_known_args, arguments)
    if unknown:
        raise InputError(
            f"unexpected argument '{unknown[0]}'",
            hint="Keep the targets together; 'snakemake --help' lists the options",
        )
    if not given.profile:
        arguments = ["--profile=local", *arguments]
    parser, options = _checked(snakemake_cli.parse_args, _with_shipped_profiles(arguments))
    if options.snakefile:
        options.snakefile = Path(options.snakefile).absolute()
    if options.directory:
        try:
            os.chdir(options.directory)
        except OSError:
            raise InputError("no such folder", file=options.directory) from None
        options.directory = None
    if not options.snakefile:
        own = Path("Snakefile")
        options.snakefile = own if own.is_file() else TEMPLATE / own
    if options.cores is None and options.jobs is None:
        options.cores = snakemake_cli.parse_cores("all")
    options.nolock = options.keep_going = options.rerun_incomplete = True
    return parser, options


def _checked(parse: Any, arguments: list[str]) -> Any:
    """argparse answers a mistake with pages of usage. Keep its last line."""
    with redirect_stderr(io.StringIO()) as printed:
        try:
            return parse(arguments)
        except CliException as error:
            print(error.msg, file=printed)
        except SystemExit as stop:
            if not stop.code:
                raise
    cause = printed.getvalue().strip().splitlines()[-1].split("rror: ", 1)[-1]
    raise InputError(cause, hint="'snakemake --help' lists the options")


def _with_shipped_profiles(arguments: list[str]) -> list[str]:
    """`--profile NAME` may name one of copol's profiles."""
    shipped = {path.name: path for path in (WORKFLOW / "profiles").iterdir()}
    resolved = []
    for before, argument in zip(["", *arguments], arguments, strict=False):
        flag = "--profile=" if argument.startswith("--profile=") else ""
        name = argument.removeprefix(flag)
        is_shipped = (flag or before == "--profile") and name in shipped
        resolved.append(f"{flag}{shipped[name]}" if is_shipped else argument)
    return resolved


@contextmanager
def _watched_by(watcher: Watcher) -> Iterator[None]:
    running: dict[int, Job] = {}

    def observe(record: logging.LogRecord) -> bool:
        event, fields = getattr(record, "event", None), vars(record)
        if event == "run_info" and "stats" in fields:
            watcher.planned(fields["stats"]["total"] - fields["stats"].get("all", 0))
        elif event == "job_info" and fields["rule_name"] != "all":
            log = Path(fields["log"][0]) if fields["log"] else None
            running[fields["jobid"]] = job = Job(fields["rule_msg"] or fields["rule_name"], log)
            watcher.started(job)
        elif event == "job_finished" and fields["job_id"] in running:
            watcher.ended(running.pop(fields["job_id"]), failed=False)
        elif event == "job_error" and fields["jobid"] in running:
            watcher.ended(running.pop(fields["jobid"]), failed=True)
        elif str(record.msg).startswith(_STOP_NOTICES):
            watcher.stopping()
        elif record.levelno >= logging.ERROR:
            watcher.complained(record.getMessage())
        return True

    # A filter, because Snakemake drops its logger's handlers when it starts.
    snakemake_logger.addFilter(observe)
    try:
        yield
    finally:
        snakemake_logger.removeFilter(observe)
