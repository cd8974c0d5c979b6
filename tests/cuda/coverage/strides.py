"""Finds the loops that stride by a warp, and makes each report when it begins a second round.

A loop in a template, such as `write_each`, reports for the call that led to it, so each call must get that far.
"""

import re
from typing import NamedTuple

from .sources import line_number, without_comments

_STRIDE = r"[+-]= (?:\w+ \* )?LANES\b(?: \* \w+)?"
_TEMPLATE = re.compile(r"^template <[^{;]*?(\w+)\(", re.MULTILINE)

# It goes on the source's first line, so that no line changes its number.
_PRELUDE = (
    'extern "C" {{ __attribute__((visibility("default"))) bool standin_second_strides[{lines}]; }} '
    "__attribute__((no_profile_instrument_function)) inline bool "
    "standin_round(bool goes_on, int& rounds, int line) "
    "{{ standin_second_strides[line] |= goes_on & (rounds++ > 0); return goes_on; }} "
)


class _Loop(NamedTuple):
    start: int
    condition: tuple[int, int]


def instrument(source):
    """Return the source with its reports, which are by line number, and the numbers of the lines that must report."""
    code, insertions, lines = without_comments(source), [], set()
    loops = list(_striding_loops(code))
    templates = {match: _end_of(code, code.index("{", match.end())) for match in _TEMPLATE.finditer(code)}
    helpers = set()
    for loop in loops:
        around = {match[1] for match, end in templates.items() if match.start() < loop.start < end}
        helpers |= around
        if not around:
            lines.add(line_number(code, loop.start))
        line, (first, stop) = "standin_caller" if around else line_number(code, loop.start), loop.condition
        insertions += [
            (loop.start, "switch (int standin_rounds = 0) default: "),
            (first, "standin_round(" + "true" * (not code[first:stop].strip())),
            (stop, f", standin_rounds, {line})"),
        ]
    definitions = {match.end() for match in templates}
    for helper in helpers:
        for use in re.finditer(rf"\b{helper}(<[^()]*>)?\(", code):
            if use.end() in definitions:
                insertions.append((use.end(), "int standin_caller, "))
            else:
                lines.add(line_number(code, use.start()))
                insertions.append((use.end(), f"{line_number(code, use.start())}, "))
    for offset, text in reversed(sorted(insertions, key=lambda insertion: insertion[0])):
        source = source[:offset] + text + source[offset:]
    return _PRELUDE.format(lines=source.count("\n") + 2) + source, lines


def _striding_loops(code):
    for head in re.finditer(r"\b(for|while) \(", code):
        close = _end_of(code, head.end() - 1)
        clauses = code[head.end() : close].split(";")
        body = code[close : _end_of(code, close + 2)] if code.startswith(") {", close) else ""
        if re.search(_STRIDE, clauses[-1]) or re.search(_STRIDE + ";", body):
            first = head.end() + (len(clauses[0]) + 1 if head[1] == "for" else 0)
            if head[1] == "while" or len(clauses) == 3:
                yield _Loop(head.start(), (first, first + len(clauses[head[1] == "for"])))


def _end_of(code, opening):
    """The offset of the bracket that closes the one at `opening`."""
    depth = 0
    for bracket in re.compile(r"[(){}]").finditer(code, opening):
        depth += 1 if bracket[0] in "({" else -1
        if not depth:
            return bracket.start()
    raise ValueError(f"the bracket on line {line_number(code, opening)} is never closed")
