"""`copol job`, which the workflow's rules call, and the log that it leaves for `copol run`."""

import re
import sys
import traceback
from contextlib import suppress
from pathlib import Path

from copol.cli.messages import CONTINUATION, FAILED, exit_code
from copol.support.errors import CopolError

_MESSAGE = re.compile(rf"^(warning|error): (.*(?:\n{CONTINUATION}.*)*)", re.MULTILINE)
_EXIT_CODE = re.compile(r"^exit code (\d)$", re.MULTILINE)


def command(arguments: list[str]) -> None:
    """Run one job of the study in this folder. Not for use by hand."""
    from copol.study.jobs import JOBS

    try:
        JOBS[arguments[0]](*arguments[1:])
    except Exception as error:
        if not isinstance(error, CopolError):
            traceback.print_exc()
        print(f"exit code {exit_code(error)}", file=sys.stderr)
        raise


def read_log(path: Path | None) -> tuple[list[tuple[str, str]], int]:
    """A job's warnings and errors as (label, message), and its exit code if it failed."""
    text = ""
    with suppress(OSError):
        text = path.read_text("utf-8", "replace") if path else ""
    code = _EXIT_CODE.search(text)
    messages = [(m[1], m[2].replace(f"\n{CONTINUATION}", "\n")) for m in _MESSAGE.finditer(text)]
    return messages, int(code[1]) if code else FAILED
