"""Numbers in fixed columns, by Fortran's rules for formatted input.

The tests compare with the package fortranformat. It takes twice as long, and would read on in
silence where a file's numbers do not keep to their columns.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

DESCRIPTOR = re.compile(
    r"(?P<scale>[-+]?\d+)P|(?P<skip>\d*)X|,|BN|S[PS]?"
    r"|(?P<repeat>\d{0,3})(?P<letter>I|E[SN]?|[DFG])(?P<width>\d+)(?:\.(?P<decimals>\d+)(?:E\d)?)?"
)
GROUP = re.compile(r"(\d{0,3})\(([^()]*)\)")
LONGEST = 2000  # characters in a format whose groups are written out
# An exponent needs no letter if it has a sign, and old compilers wrote a blank for its plus.
REAL = re.compile(r"([-+]?(?:\d+(\.\d*)?|(\.\d+)))(?:[EDQ] ?([-+]?\d+)|([-+]\d+))?", re.I)


class Field(NamedTuple):
    start: int
    end: int
    decimals: int  # implied, where the number has no point
    scale: int  # the power of ten that divides a number without an exponent


def formats(line: str) -> list[str]:
    """What is inside each outermost pair of brackets."""
    found, depth, start = [], 0, 0
    for bracket in re.finditer(r"[()]", line):
        if depth == 0:
            start = bracket.end()
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            found.append(line[start : bracket.start()])
    return found


def _fields(layout: str, scale: int) -> tuple[list[Field], int]:
    """Those of one card, and the scale that stays in force."""
    while group := GROUP.search(layout):
        repeated = f",{group[2]}," * int(group[1] or 1)
        layout = layout.replace(group[0], repeated, 1)
        if len(layout) > LONGEST:
            raise ValueError("that format is too long")
    fields, column = [], 0
    for item in DESCRIPTOR.finditer(layout):
        if item["scale"]:
            scale = int(item["scale"])
        elif item["skip"] is not None:
            column += int(item["skip"] or 1)
        elif item["letter"]:
            rules = (0, 0) if item["letter"] == "I" else (int(item["decimals"] or 0), scale)
            for _ in range(int(item["repeat"] or 1)):
                fields.append(Field(column, column := column + int(item["width"]), *rules))
    if not fields or DESCRIPTOR.sub("", layout):
        raise ValueError("that format is not supported")
    return fields, scale


def value(text: str, decimals: int = 0, scale: int = 0) -> float:
    if not (match := REAL.fullmatch(text)):
        raise ValueError(f"{text[:40]!r} is not a number")
    digits, fraction, bare_fraction, lettered, signed = match.groups()
    exponent = int(lettered or signed or -scale)
    if not (fraction or bare_fraction):
        exponent -= decimals
    return float(f"{digits}e{exponent}")


def in_columns(cards: Iterable[str], layout: str, count: int, blanks: bool) -> Iterator[float]:
    """Up to `count` numbers. What follows them on a card is ignored.

    With `blanks`, those within a field are ignored too, and an empty field is zero. Without,
    any sign that the numbers do not keep to their columns is an error.
    """
    layout = layout.upper().replace(" ", "")
    fields, scale = _fields(layout, 0)
    # Later cards go back to the last outermost group, if there is one.
    groups = formats(layout)
    last = re.search(rf"\d*\({re.escape(groups[-1])}\)[^()]*$", layout) if groups else None
    later, _ = _fields(last[0] if last else layout, scale)
    for card in cards:
        end = fields[-1].end
        if not blanks and len(card) != 80 and re.fullmatch(r"\S\S", card[end - 1 : end + 1]):
            raise ValueError("a number runs past the last column")
        for start, end, decimals, scale in fields[:count]:
            if start >= len(card):
                return
            text = card[start:end]
            yield value(text.replace(" ", "") or "0" if blanks else text.strip(), decimals, scale)
        count, fields = max(0, count - len(fields)), later


def between_spaces(cards: Iterable[str], layout: str) -> Iterator[float]:
    """Numbers at face value, from writers that do not keep to the format that they state."""
    scaled = re.search(r"[1-9]\d* *P", layout, re.I)
    for card in cards:
        for text in card.split():
            if scaled and value(text, scale=1) != value(text):
                raise ValueError(f"{text!r} may or may not be scaled")
            yield value(text)
