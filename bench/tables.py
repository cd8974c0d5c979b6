"""Markdown tables, printed row by row."""

from typing import Any


def print_row(*cells: Any) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(title: str, *columns: str) -> None:
    print(f"\n{title}\n" if title else "")
    print_row(*columns)
    print("|---" + "|--:" * (len(columns) - 1) + "|")
