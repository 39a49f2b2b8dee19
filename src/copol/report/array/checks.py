"""Which physical checks passed, failed, or could not be made."""

import numpy as np

from copol.report import wording
from copol.report.array.view import ArrayView
from copol.report.page import Block, Bullets, Cell, Folded, Section, Table

_CHECKS = {
    "power": ("Power balance", "Patterns radiate what S and the stated powers leave"),
    "passivity": ("Passivity", "No drive returns more power than it brings"),
    "reciprocity": ("Reciprocity", "S is symmetric"),
    "grid": ("Grid", "Samples are close enough to interpolate"),
    "data": ("Data", "No port is empty or lacks samples that others have"),
}
_MOST_FINDINGS = 200


def checks(view: ArrayView) -> Section:
    others = {f.check: (f.check, "") for f in view.findings if f.check not in _CHECKS}
    rows = [
        [Cell(name, meaning), _result(view, check)]
        for check, (name, meaning) in (_CHECKS | others).items()
    ]
    blocks: list[Block] = [Table(["Check", "Result"], rows, words=(0, 1), cards=False)]
    if view.findings:
        messages = [wording.capital(finding.message) for finding in view.findings[:_MOST_FINDINGS]]
        if (rest := len(view.findings) - len(messages)) > 0:
            messages.append(f"{rest:,} more; 'copol info' lists all.")
        title = wording.count(len(view.findings), "finding")
        blocks.append(Folded(title, Bullets("Failed checks", messages, "warning")))
    return Section("Physical checks", blocks)


def name_of(check: str) -> str:
    return _CHECKS.get(check, (check,))[0]


def _result(view: ArrayView, check: str) -> Cell:
    if failed := {finding.port for finding in view.findings if finding.check == check}:
        return Cell("failed", f"at {wording.count(len(failed), 'port')}", "bad")
    has_s = view.s is not None and np.isfinite(view.s).all(axis=(1, 2)).any()
    if check in ("passivity", "reciprocity") and not has_s:
        return Cell("not made", "There is no whole S matrix")
    if check == "power" and not view.is_absolute:
        return Cell("not made", "The level is relative")
    stated = "radiated_power" in view.array or "lost_power" in view.array
    if check == "power" and not (stated and np.isfinite(view.radiated).all()):
        return Cell(
            "passed", "As an upper bound: losses or part of the pattern are unknown", "good"
        )
    return Cell("passed", tone="good")
