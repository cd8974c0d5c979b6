"""The bugs that can be planted, and a seeded draw of them."""

import itertools
import random
import re
from typing import NamedTuple

from ..coverage.sources import Line, origins, without_comments

_OTHER_COMPARISON = {"<": "<=", "<=": "<", ">": ">=", ">=": ">", "==": "!=", "!=": "=="}
# A pattern, and what replaces its match. The spaces tell a comparison from a template's brackets.
_EDITS = {
    "bound": [
        (r"(?<=; )(\w+ <=? [^;]+)(?=;[^;]*\))", r"\1 - 1"),
        (r"(?<=; )(\w+ >=? [^;]+)(?=;[^;]*\))", r"\1 + 1"),
        (r"(?<=write_each\()([^,]+)(?=, )", r"\1 + 1"),
        (r"(?<=write_each\()(.+?)(?=, \[&\])", r"\1 - 1"),
        (r"(\bif \([^;?&|]* [<>]=? [\w.\[\]]+)(?=\)| &&| \|\|)", r"\1 + 1"),
    ],
    "comparison": [(r"(?<= )([<>]=?|[=!]=)(?= )", lambda match: _OTHER_COMPARISON[match[0]])],
    "stride": [(r"([+-]= (?:\w+ \* )?LANES)(?=[;,)])", r"\1 + 1")],
    "barrier": [(r"__sync(?:warp|threads)\(\);", ";")],
}


class Mutant(NamedTuple):
    kind: str
    line: Line
    sound: str
    faulty: str

    def planted_in(self, expanded, sources):
        """A kernel's source with the bug, if the kernel has that line."""
        lines = expanded.split("\n")
        for number, line in origins(expanded, sources).items():
            if line == self.line:
                lines[number - 1] = self.faulty
        return "\n".join(lines)


def mutants_of(sources):
    for file, text in sources.items():
        for number, code in enumerate(without_comments(text).splitlines(), 1):
            code = code.rstrip()
            for kind, edits in _EDITS.items():
                for pattern, replacement in edits:
                    for match in re.finditer(pattern, code):
                        new = replacement(match) if callable(replacement) else match.expand(replacement)
                        yield Mutant(kind, Line(file, number), code, code[: match.start()] + new + code[match.end() :])


def drawn(mutants, seed):
    """In a seeded order, in which the kinds take turns."""
    kinds = [[mutant for mutant in mutants if mutant.kind == kind] for kind in _EDITS]
    generator = random.Random(seed)
    for kind in kinds:
        generator.shuffle(kind)
    return [mutant for turn in itertools.zip_longest(*kinds) for mutant in turn if mutant]
