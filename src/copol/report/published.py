"""A paper's figures beside the computed ones, with a verdict on each."""

from collections.abc import Mapping
from typing import Any

from copol.report.page import Block, Bullets, Cell, Section, Table, Text
from copol.report.wording import UNKNOWN, level, number, short
from copol.synthesis.published import Published, PublishedFigure

HEAD = ("Figure", "Published", "Computed", "Difference", "Verdict")
_TONES = {"reproduced": "good", "better": "good", "differs": "bad"}


def judge(figure: PublishedFigure, metrics: Mapping[str, Any]) -> str:
    """`reproduced`, `better` or `differs`. A design that breaks its limits is never better."""
    computed = figure.computed(metrics)
    if computed is None or not metrics["met"]:
        return "differs"
    if abs(computed - figure.value) <= _agreement(figure) + 1e-9:
        return "reproduced"
    more_is_better = figure.metric.endswith("_dbi")
    return "better" if (computed > figure.value) == more_is_better else "differs"


def _agreement(figure: PublishedFigure) -> float:
    if figure.metric == "drr":
        return 0.02 * abs(figure.value)
    if "axial_ratio" in figure.metric:
        return 0.05
    # A level printed in whole decibels says no more than that.
    return 0.5 if figure.value == round(figure.value) and abs(figure.value) >= 10 else 0.1


def section(paper: Published | None, metrics: Mapping[str, Any]) -> Section | None:
    if paper is None:
        return None
    blocks: list[Block] = [Text(paper.citation)]
    if paper.figures:
        blocks.append(Table(HEAD, comparison(paper, metrics), words=(0, 4)))
    return Section("Published figures", [*blocks, Bullets("Assumptions", paper.assumptions)])


def _with_deviation(text: str, deviation: float | None) -> str | Cell:
    return text if deviation is None else Cell(text, f"±\xa0{number(deviation)}")


def comparison(published: Published, metrics: Mapping[str, Any]) -> list[list[str | Cell]]:
    """Rows under `HEAD`."""
    rows: list[list[str | Cell]] = []
    for figure in published.figures:
        computed, verdict = figure.computed(metrics), judge(figure, metrics)
        unit = {"db": "dB", "dbi": "dBi"}.get(figure.metric.rpartition("_")[2], "")
        reason = figure.note or ("" if metrics["met"] else "The design does not meet its limits.")
        rows.append(
            [
                Cell(figure.label, figure.case) if figure.case else figure.label,
                _with_deviation(short(figure.value, unit, 6), figure.deviation),
                _with_deviation(
                    level(computed, unit) if unit else number(computed),
                    figure.statistics(metrics).get("deviation"),
                ),
                UNKNOWN if computed is None else number(computed - figure.value, 2, unit[:2]),
                Cell(verdict, reason, _TONES[verdict]),
            ]
        )
    return rows
