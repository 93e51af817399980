"""A table for a paper, set with LaTeX's booktabs."""

import re
import unicodedata

from affect.common.rounding import MISSING, heading, is_numeric, printable, rounded_columns
from affect.common.rows import Rows

_PREAMBLE = r"""% Needs \usepackage{booktabs}.
% If it is wider than the page, put it in \resizebox{\linewidth}{!}{...}, from graphicx."""
_POWER = re.compile(r"(-?[\d.]+)e([-+]\d+)")
_SYMBOLS = {character: f"\\{character}" for character in "#$%&_{}"}
_SYMBOLS |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_SYMBOLS |= {"<": "$<$", ">": "$>$", "|": "$|$", '"': "''", "`": r"\`{}"}
# After a line break, LaTeX would take a bracket or a star for an argument.
_SYMBOLS |= {"[": "{[}", "*": "{*}", "·": r"$\cdot$", "×": r"$\times$", "±": r"$\pm$"}
_SYMBOLS |= {"°": r"$^\circ$", "μ": r"$\mu$", "µ": r"$\mu$"}
_SYMBOLS |= {"−": "$-$", "–": "--", "—": "---", "’": "'"}
_SYMBOLS |= {"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}"}
_SYMBOLS |= {"ł": r"\l{}", "Ł": r"\L{}", "£": r"\pounds{}", "²": "$^2$", "³": "$^3$", "₂": "$_2$"}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def latex_table(rows: Rows, caption: str = "") -> str:
    """Write a table as a LaTeX ``tabular``, under its caption. One row is listed downwards."""
    texts, values = rounded_columns(rows), rows.head(1).columns()
    cells = {
        name: [_number(t) if values[name].dtype.kind in "fi" else escaped(t) for t in column]
        for name, column in texts.items()
    }
    words, units = ([escaped(heading(name)[part]) for name in rows.names] for part in (0, 1))
    if rows.size == 1:
        layout, head = "lrl", [["quantity", "value", "unit"]]
        listed = zip(words, (column[0] for column in cells.values()), units, strict=True)
        body = [line for line in listed if line[0] != "notes" and line[1] not in ("", "--")]
    else:
        layout = "".join("r" if is_numeric(column) else "l" for column in texts.values())
        head = [list(map(_stacked, words)), [f"({unit})" if unit else "" for unit in units]]
        body = list(zip(*cells.values(), strict=True))
    spanning = rf"\multicolumn{{{len(layout)}}}{{c}}"
    head[:0] = [[f"{spanning}{{{escaped(line)}}}"] for line in caption.splitlines()]
    head_lines = [" & ".join(line) + r" \\" for line in head if any(line)]
    lines = [_PREAMBLE, rf"\begin{{tabular}}{{{layout}}}", r"\toprule"]
    lines += [*head_lines, r"\midrule", *(" & ".join(line) + r" \\" for line in body)]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def escaped(text: str) -> str:
    r"""Escape text for pdflatex. A character that its fonts lack is given by its Unicode number.

    >>> print(escaped("R&D_1 é 管"))
    R\&D\_1 \'{e} {[}U+7BA1]
    """
    pieces: list[str] = []
    for character in unicodedata.normalize("NFD", " ".join(printable(text).split())):
        if character in _ACCENTS and pieces:
            pieces.append(f"\\{_ACCENTS[character]}{{{pieces.pop()}}}")
        else:
            plain = character if character.isascii() else f"{{[}}U+{ord(character):04X}]"
            pieces.append(_SYMBOLS.get(character, plain))
    return "".join(pieces)


def _stacked(words: str) -> str:
    """A long heading on two lines, so that the six stages fit across a page."""
    if len(words) <= 10 or not (gap := re.search(r"(?<=\w)[- ](?=\w)", words)):
        return words
    first, second = words[: gap.end()].strip(), words[gap.end() :]
    return rf"\shortstack[r]{{{first}\\\smash{{{second}}}\vphantom{{d}}}}"


def _number(text: str) -> str:
    if match := _POWER.fullmatch(text):
        return rf"${match[1]} \times 10^{{{int(match[2])}}}$"
    return "--" if text == MISSING else "$" + text.replace("inf", r"\infty") + "$"
