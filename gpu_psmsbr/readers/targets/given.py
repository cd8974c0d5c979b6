"""The table that --targets names."""

from gpu_psmsbr.readers.cells import is_blank
from gpu_psmsbr.readers.columns import Columns, places_of, read_ids
from gpu_psmsbr.readers.draft import Draft
from gpu_psmsbr.readers.headers import GOAL_FIELDS, STOCK_GOALS
from gpu_psmsbr.readers.matching import match_ids
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.phrases import listing
from gpu_psmsbr.readers.raw import blaming
from gpu_psmsbr.readers.side_tables import named, side_table
from gpu_psmsbr.readers.stations.goals import read_goals
from gpu_psmsbr.readers.stations.repeats import drop_identical_rows
from gpu_psmsbr.readers.table import Expected
from gpu_psmsbr.support.errors import InputError


def target_columns(options: Options, notes: list[str]) -> Columns:
    with blaming(named(options.targets, "targets")):
        given = options.table_columns()
        expected = Expected(frozenset(GOAL_FIELDS), given)
        table = side_table(options.targets, expected, options.encoding, notes, ["id", "target"])
        drop_identical_rows(table, notes)
        mapped = {
            field: header
            for field, header in given.items()
            if field in ("id", *GOAL_FIELDS) and header and (field == "target" or places_of(header, table))
        }
        mapped |= {field: "" for field in GOAL_FIELDS[1:] if given.get(field) == ""}
        columns = Columns(table, mapped, options.decimal)
        if not any(field in columns for field in GOAL_FIELDS):
            raise columns.lacks("targets", "target")
        if "id" not in columns and "name" not in columns:
            raise columns.lacks("station IDs", "id")
    return columns


def sets_stocks(columns: Columns) -> bool:
    """Whether it replaces the source's targets, rather than only adding priorities or visits to them."""
    return any(field in columns for field in (*STOCK_GOALS, "penalty"))


def take_targets(columns: Columns, options: Options, draft: Draft) -> None:
    table = columns.table
    with blaming(named(options.targets, "targets")):
        goals = zip(*map(columns.take, GOAL_FIELDS), strict=True)
        table.rows[:] = [row for row, cells in zip(table.rows, goals, strict=True) if not all(map(is_blank, cells))]
        labels = read_ids(columns, "id" if "id" in columns else "name")
        for (number, _), label in zip(table.rows, labels, strict=True):
            if not label:
                raise InputError(f"row {number} has a target, but no id")
        rows = match_ids(draft.listed, labels)
        stations = [station for station in draft.stations if station.id in rows]
        if not stations:
            ours = listing((station.id for station in draft.stations), 3)
            raise InputError(f"none of its IDs ({listing(labels, 3)}) is a station's ({ours}); see --column id=HEADER")
        table.rows[:] = [table.rows[rows[station.id]] for station in stations]
        read_goals(columns, stations, draft.notes)
    matched = set(rows.values())
    unknown = [label for row, label in enumerate(labels) if row not in matched]
    draft.note_stations(unknown, "with a target, but not in the source")
