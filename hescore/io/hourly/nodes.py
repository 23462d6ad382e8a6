"""Choose one node, zone or country from files that have rows for several."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hescore.clocks.intervals import RowTimes
from hescore.errors import AmbiguityError, InputError
from hescore.io.hourly.sheet import Sheet
from hescore.io.name_lookup import find_named, not_found_error
from hescore.support.arrays import Bools
from hescore.support.name_matching import listed, words

_PLACE = r"(p ?node|node|location|settlement ?point|bus|hub|(price |bidding )?(zone|area)|region)"
# The columns that can distinguish one series from another, the most informative first.
_COLUMNS = (
    rf"^(?!time ?zone)(.* )?{_PLACE} ?(display )?name$",
    r"^(p ?node|node|(settlement )?location|settlement ?point|bus|hub|name)$",
    rf"^{_PLACE}$|^(country|(area )?map code)$",
    rf"^{_PLACE} ?id$|^ptid$",
    r"^(market( run id| type)?|sequence|settlement point type)$",
)
_SEPARATOR = " / "


@dataclass(frozen=True, kw_only=True)
class NodeChoice:
    """The ``nodes`` that a table offers, and the ``node`` that was read from it."""

    nodes: tuple[str, ...] = ()
    node: str = ""


def find_node(wanted: str, nodes: Sequence[str]) -> list[str]:
    """Return the nodes whose whole name, or a part between separators, is what the user typed."""
    if (offered := find_named(wanted, nodes)) is not None:
        return [nodes[offered]]
    typed = words(wanted.lower())

    def is_part_of(node: str) -> bool:
        return typed in map(words, (*node.split("/"), *re.split(r"[/|.]", node)))

    whole = [node for node in nodes if words(node.lower()) == typed]
    return whole or [node for node in nodes if is_part_of(node.lower())]


def rows_of_node(
    sheet: Sheet, kept: Bools, stamps: RowTimes | None, others: Sequence[str] = ()
) -> tuple[Bools, tuple[str, ...], str]:
    """Return the ``kept`` rows that belong to one node, the names of all nodes, and that node.

    No rows and no node are returned if the choice is open, or if the table lacks the user's node.
    ``others`` are patterns for further columns that distinguish series. If rows of one node still
    share their ``stamps``, a column of text under any name may distinguish them.
    """
    named = list(dict.fromkeys(n for pattern in (*_COLUMNS, *others) for n in sheet.find(pattern)))
    untimed = kept & (np.isnan(stamps.seconds) if stamps else False)  # such as a row of totals
    rows, nodes, node = _rows_by_columns(sheet, kept & ~untimed, named)
    if stamps and (more := _telling_apart(sheet, rows if node else kept, stamps, named)):
        rows, nodes, node = _rows_by_columns(sheet, kept & ~untimed, named + more)
    return rows | untimed, nodes, node


def _rows_by_columns(
    sheet: Sheet, kept: Bools, numbers: list[int]
) -> tuple[Bools, tuple[str, ...], str]:
    if not numbers:
        return kept, (), ""
    sheet.columns(numbers)
    cells = pd.DataFrame({n: sheet.labels(n) for n in numbers})
    distinct = cells[kept & (cells != "").any(axis=1).to_numpy()].drop_duplicates()
    naming: list[int] = []
    for n in numbers:  # a column joins the name only if it tells more nodes apart
        nodes_before = len(distinct[naming].drop_duplicates()) if naming else 0
        nodes_after = len(distinct[[*naming, n]].drop_duplicates())
        if (distinct[n] != "").any() and nodes_after > nodes_before:
            naming.append(n)
    if not naming:
        return kept, (), ""
    rows = {_SEPARATOR.join(filter(None, row)): row for row in distinct[naming].to_numpy().tolist()}
    chosen = list(rows)
    if wanted := sheet.options.node.strip():
        by_other = distinct[(distinct == wanted).any(axis=1)][naming].to_numpy().tolist()
        chosen = find_node(wanted, chosen) or [name for name in rows if rows[name] in by_other]
    if len(chosen) != 1:
        return np.array(False), tuple(chosen or rows), ""
    return kept & (cells[naming] == rows[chosen[0]]).all(axis=1).to_numpy(), tuple(rows), chosen[0]


def _telling_apart(sheet: Sheet, kept: Bools, stamps: RowTimes, named: list[int]) -> list[int]:
    """Return the columns of text that separate rows with the same time and the ``named`` cells."""
    seconds = np.where(kept, stamps.seconds, np.nan)
    texts = [n for n in sheet.find("") if sheet.kinds[n] == "text" and n not in named]
    if not texts or not RowTimes(seconds).repeats:
        return []
    rows = np.flatnonzero(~np.isnan(seconds))
    sheet.columns(texts)
    keys = pd.DataFrame({n: sheet.labels(n).codes[rows] for n in named} | {-1: seconds[rows]})
    found, series = [], len(keys.drop_duplicates())
    for n in texts:
        if len(rows) <= 1.1 * series:
            break
        keys[n] = sheet.labels(n).codes[rows]
        before, series = series, len(keys.drop_duplicates())
        # A label that nearly every row has to itself is a time or a value, and not a series.
        if series > 1.1 * before and 3 * keys[n].nunique() <= len(rows):
            found.append(n)
    return found


def check_one_node(parts: Sequence[NodeChoice], wanted: str, name: str, notes: list[str]) -> None:
    """Raise an error that asks for a node, unless the tables together come down to one node."""
    offered = list(dict.fromkeys(node for part in parts for node in part.nodes))
    taken = list(dict.fromkeys(part.node for part in parts if part.node))
    wanted = wanted.strip()
    if wanted and not offered:
        raise InputError(f"“{name}” names no nodes or zones. Leave out --node.")
    if wanted and not taken and not find_node(wanted, offered):
        raise not_found_error("node", wanted, offered, f"“{name}”")
    if wanted:
        undecided = not taken
    else:
        undecided = len(taken) > 1 or any(part.nodes and not part.node for part in parts)
    if undecided and offered:
        problem = f"“{name}” has rows for {len(offered):,} nodes or zones: {listed(offered)}."
        raise AmbiguityError(f"{problem} Choose one with --node.", "node", offered)
    if len(offered) > 1 and not wanted:
        notes.append(
            f"Of {len(offered):,} zones, “{taken[0]}” is taken. Choose another with --node."
        )
