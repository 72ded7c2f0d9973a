"""The text of an imported case: a comment above it, and remarks beside its values."""

import re
import textwrap
from collections.abc import Iterable, Mapping

from si_model.core.case import Case
from si_model.files.casefile import to_toml
from si_model.support.words import one_line


def commented(case: Case, paragraphs: Iterable[str], remarks: Mapping[str, str]) -> str:
    """`remarks` are by dotted key. A paragraph that starts with a space is a line of a list or a table."""
    lines = []
    for paragraph in map(one_line, paragraphs):
        indent = "    " if paragraph.startswith(" ") else ""
        lines += [f"# {line}" for line in textwrap.wrap(paragraph, 108, subsequent_indent=indent)]
    lines.append("")
    table = ""
    for line in to_toml(case).rstrip("\n").split("\n"):
        if heading := re.fullmatch(r"\[(.*)]", line):
            table = heading[1]
        remark = remarks.get(f"{table}.{line.partition(' = ')[0]}")
        lines.append(f"{line}  # {remark}" if remark else line)
    return "\n".join(lines) + "\n"
