"""Tables for LaTeX, in which any text stays text under pdfLaTeX, XeLaTeX and LuaLaTeX."""

import re
import unicodedata

import numpy as np

from copol.report.paper.sheet import Sheet, Value

#: A longer table runs over pages. One that has more letters in a line wraps its cells.
_MOST_ROWS, _MOST_LETTERS = 30, 70
_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωςϕϑµΓΔΘΛΞΠΣΥΦΨΩ",
        "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "  # noqa: SIM905
        "tau upsilon varphi chi psi omega varsigma phi vartheta mu "
        "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split(),
        strict=True,
    )
)
_SYMBOLS = {"±": "pm", "×": "times", "≤": "leq", "≥": "geq", "≈": "approx", "∞": "infty"}
_WORDS = {"\\": "textbackslash", "^": "textasciicircum", "~": "textasciitilde", "<": "textless"}
_WORDS |= {">": "textgreater", "|": "textbar", "…": "dots", "ß": "ss", "ø": "o", "Ø": "O"}
_WORDS |= {"æ": "ae", "Æ": "AE", "ł": "l", "Ł": "L", "–": "textendash", "—": "textemdash"}
_WORDS |= {"“": "textquotedblleft", "”": "textquotedblright"}
_WORDS |= {"‘": "textquoteleft", "’": "textquoteright"}
#: The Greek letters that have no command, as they look like Latin ones.
_LOOK_ALIKES = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_LETTERS = {
    **_LOOK_ALIKES,
    **{letter: f"\\{letter}" for letter in "%&_#{}$"},
    # After the end of a row, these two would be read as its options.
    **{letter: f"{{{letter}}}" for letter in "[*"},
    **{letter: f"\\{word}{{}}" for letter, word in _WORDS.items()},
    **{letter: f"$\\{word}$" for letter, word in (_GREEK | _SYMBOLS).items()},
    **{'"': r"\texttt{\char34}", "`": r"\`{}", "°": r"$^\circ$", "−": "$-$", "\xa0": "~"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def escape(text: str) -> str:
    letters = "".join(map(_letter, unicodedata.normalize("NFC", text)))
    # Doubled, these would merge into a dash or a quotation mark.
    return re.sub(r"([-',])(?=\1)", r"\1\\kern0pt", letters)


def _letter(letter: str) -> str:
    if letter in _LETTERS:
        return _LETTERS[letter]
    if not letter.isprintable():
        return " "
    if letter.isascii():
        return letter
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    # pdfLaTeX stops at a letter that it has no font for, so there its code point stands in.
    return f"\\ifdefined\\Umathcode {letter}\\else(U+{ord(letter):04X})\\fi{{}}"


def first_line(name: str) -> str:
    """It tells the file from a user's copy under another name."""
    return f"% copol table {name}. Needs \\usepackage{{array,booktabs,longtable}}.\n"


def latex(sheet: Sheet, label: str) -> str:
    """A float, or a longtable, for `\\input`. `label` is for `\\ref`."""
    titles = list(sheet.head[: len(sheet.head) - sheet.ends_in_remarks])
    rows = [[_text(cell) for cell in row] for row in sheet.rows]
    widths = _shares(titles, [row[: len(titles)] for row in rows])
    if widths is None:
        columns = "".join("l" if n in sheet.words else "r" for n in range(len(titles)))
    else:
        columns = "".join(_wrapping(width, n in sheet.words) for n, width in enumerate(widths))
    head, *body = (_row(row, len(titles), widths) for row in (titles, *rows))
    top = [r"\toprule", head, r"\midrule"]
    label = re.sub(r"[^-:.0-9A-Za-z_]", "-", label)
    caption = f"\\caption{{{escape(sheet.caption)}}}\\label{{{label}}}"
    size = r"\small" if widths is None else r"\footnotesize\setlength{\tabcolsep}{3pt}"
    if len(rows) <= _MOST_ROWS and sum(len(cell) for row in rows for cell in row) < 800:
        lines = [r"\begin{table}", r"\centering", caption + r"\smallskip", size]
        lines += [f"\\begin{{tabular}}{{{columns}}}"]
        lines += [*top, *body, r"\bottomrule", r"\end{tabular}", r"\end{table}"]
    else:
        lines = [f"{{{size}", f"\\begin{{longtable}}{{{columns}}}", caption + r" \\", *top]
        lines += [r"\endfirsthead", *top, r"\endhead", *body, r"\bottomrule", r"\end{longtable}}"]
    return first_line(sheet.name) + "\n".join(lines) + "\n"


def _text(cell: str | Value) -> str:
    return cell if isinstance(cell, str) else f"{cell.text} {cell.spread}".strip()


def _row(cells: list[str], columns: int, widths: list[float] | None) -> str:
    """A remark after the last column gets a line of its own."""
    line = " & ".join(map(_cell, cells[:columns])) + r" \\"
    if not any(cells[columns:]):
        return line
    share = sum(widths[1:]) if widths else 0.6
    span = f"\\multicolumn{{{columns - 1}}}{{{_wrapping(share, True)}}}"
    return f"{line}*\n& {span}{{\\itshape {_cell(cells[-1])}}} \\\\ \\addlinespace"


def _wrapping(share: float, is_words: bool) -> str:
    ragged = f">{{\\ragged{'right' if is_words else 'left'}\\arraybackslash}}"
    return f"{ragged}p{{\\dimexpr{share:.3f}\\linewidth-2\\tabcolsep\\relax}}"


def _cell(text: str) -> str:
    """Long names may break after an underscore."""
    return escape(text).replace(r"\_", r"\_\allowbreak{}")


def _shares(head: list[str], rows: list[list[str]]) -> list[float] | None:
    """Each column's share of the line, or None if all fit as they are."""
    columns = list(zip(head, *rows, strict=True))
    whole = np.array([max(map(len, column)) for column in columns])
    if whole.sum() + 2 * len(head) <= _MOST_LETTERS:
        return None
    word = np.array([max(map(len, re.split(r"[ _]", " ".join(column)))) for column in columns])
    # Each column holds its longest word, and those with longer texts share what is left.
    spare, more = max(_MOST_LETTERS - (word + 1).sum(), 0), np.sqrt(whole - word) + 0.01
    wanted = word + 2 + spare * more / more.sum()
    return [float(share) for share in np.floor(1000 * wanted / wanted.sum()) / 1000]
