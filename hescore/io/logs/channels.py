"""Find the output, the signal, the bid and the basepoint among one table's columns or tags."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain

import numpy as np
import pyarrow as pa

from hescore.clocks.resampling import to_piece
from hescore.clocks.timestamps import Times
from hescore.errors import AmbiguityError, InputError
from hescore.io.logs.names import Role, role_of, two_ways, unit_of, whole_plant
from hescore.io.logs.rows import MOSTLY, ChannelRows, of_rows, starts_of
from hescore.io.name_lookup import find_column, likeliest_signal
from hescore.io.options import ReadOptions
from hescore.io.signals import qualifier_columns
from hescore.io.signals.columns import choose_clocks
from hescore.io.signals.layouts import LayoutReader
from hescore.io.tables.filenames import stem
from hescore.io.tables.table import FileTable
from hescore.support.arrays import Floats
from hescore.support.name_matching import listed, says, says_synthetic
from hescore.support.numbers import PERCENT_NOTE, Column, is_empty, is_number, to_numbers

NONE = "none"  # what an option says in order to use no column
_UNIT_CELL = r"(?i)[\[(]?([kmg]?(wh?|varh?|va)|%|p\.?u\.?|k?[av]|m?hz)[\])]?"
_UNIT_COLUMN = r"\b(units?|uom|einheit)$"
_NO_DATA = r"bad|invalid|no data|timeout|fail|shutdown|error|\d ?kw$"
# The replay that hescore itself writes has the power of each asset, and not their sum.
_ASSET_SIGNS = {"gen_mw": 1.0, "load_mw": -1.0, "battery_mw": 1.0}
_REPLAY = {"r", "target_mw", "soc", *_ASSET_SIGNS}
_ENDING = r"\b(end|ending|ende|bis|he)\b"


@dataclass(frozen=True)
class Channel:
    """A column, or the rows of one ``tag`` in it. ``text`` is its name with any unit beside it.

    A net power is the sum of several columns, whose numbers and signs are its ``summands``.
    """

    name: str
    text: str
    number: int
    role: Role
    tag: str = ""
    summands: tuple[tuple[int, float], ...] = ()


class LogTable(LayoutReader):
    """One table of a log. Its channels are first ``chosen``, and then loaded as ``records``.

    ``doubt`` is a question about the table's signal, which matters only if no other file holds one.
    """

    def __init__(
        self,
        table: FileTable,
        options: ReadOptions,
        where: str,
        title: str,
        day: Callable[[], date | None],
    ) -> None:
        super().__init__(table, options, where, title, day)
        self.chosen: dict[Role, Channel] = {}
        self.records: dict[Role, ChannelRows] = {}
        self.doubt: InputError | None = None
        self.is_elapsed = False
        self.channels = [] if self.columns.days() else self._channels()

    @property
    def synthetic(self) -> bool:
        """Whether a name or a title says so, or a cell does, as in hescore's own files."""
        table = self.table
        cells = (column[0] for column in table.sample if column)
        return any(map(says_synthetic, (self.where, *table.titles, *table.header, *cells)))

    @property
    def is_timed(self) -> bool:
        """Whether the rows have times."""
        return bool(self.columns.clocks or self.columns.parts)

    def named(self, *roles: Role) -> list[Channel]:
        """Return the channels whose names suggest one of these roles."""
        return [channel for channel in self.channels if channel.role in roles]

    def _channels(self) -> list[Channel]:
        table, columns, channels = self.table, self.columns, []
        for n, (name, kind) in enumerate(zip(columns.names, table.kinds, strict=True)):
            units = [row[n] for row in table.preamble if re.fullmatch(_UNIT_CELL, row[n])]
            text = " ".join([table.header[n], *units[-1:]])
            # A column may start with a steady ramp, which looks like a time, or with an outage.
            late = kind == "text" and any(
                is_number(cell) or says(_NO_DATA, cell) for cell in set(table.sample[n]) - {""}
            )
            if n in columns.candidates or (kind == "number" and unit_of(text)) or late:
                role = role_of(text)
                if role == "signal" and abs(self._typical(n) - 60) < 1 and says("hz|f", text):
                    role = "other"  # an American meter's frequency, which no market here follows
                if not late or role != "unknown" or n in columns.candidates:
                    channels.append(Channel(name, text, n, role))
        columns.clocks = [n for n in columns.clocks if all(n != c.number for c in channels)]
        values = [c for c in channels if c.role != "other" and not says(_UNIT_COLUMN, c.name)]
        if columns.tag is not None and len(values) == 1:
            return self._tags(values[0], columns.tag)
        if set(table.header) >= _REPLAY and not any("output" in name for name in table.header):
            assets = tuple((table.header.index(name), sign) for name, sign in _ASSET_SIGNS.items())
            name = "gen_mw − load_mw + battery_mw"
            channels.append(Channel(name, "net MW", assets[0][0], "output", summands=assets))
        channels = _with_net_of_two_ways(channels)
        if len(values) == 1 and values[0].role == "unknown":  # the file's name may say more
            is_frequency = abs(self._typical(values[0].number) - 50) < 0.2
            role = "unknown" if is_frequency else role_of(stem(self.title))
            return [replace(values[0], role=role)] if role in ("output", "signal") else values
        return channels

    def _tags(self, values: Channel, tag: int) -> list[Channel]:
        """Return a channel for each tag. The table is kept in memory, so it is parsed only once."""
        header = self.table.header
        cells = self.table.read(range(len(header)))
        self.table = replace(self.table, read=lambda numbers: [cells[n] for n in numbers])
        self.columns.table = self.table
        units = [n for n, name in enumerate(header) if says(_UNIT_COLUMN, name)]
        channels = []
        for name in qualifier_columns.labels_of(cells[tag]):
            stated: list[str] = []
            if units:
                rows = pa.array(qualifier_columns.rows_where(cells[tag], name.__eq__))
                stated = qualifier_columns.labels_of(cells[units[0]].filter(rows))
            text = " ".join([values.text, name, *(stated if len(stated) == 1 else [])])
            channels.append(Channel(name, text, values.number, role_of(text), name))
        # The same text in every row, such as the plant's name, is no tag.
        is_remark = len(channels) < 2 and all(role_of(c.name) == "unknown" for c in channels)
        return [values] if is_remark and values.role != "unknown" else channels

    def _sample(self, number: int) -> Floats:
        values = to_numbers(self.table.sample_column(number))[0]
        return np.asarray(values[~np.isnan(values)])

    def _typical(self, number: int) -> float:
        return float(np.median(values)) if len(values := self._sample(number)) else np.nan

    def _wanted(self, wanted: str) -> Channel | None:
        """Return the channel that the user gave by its name or its column's number, if any."""
        with suppress(InputError):
            if any(channel.tag for channel in self.channels):
                tags = [channel.name for channel in self.channels]
                return self.channels[find_column(wanted, tags, [], [], "")]
            names = self.columns.names
            n = find_column(wanted, names, self.columns.clocks, [], "")
            unlisted = Channel(names[n], names[n], n, "unknown") if self.channels else None
            return next((channel for channel in self.channels if channel.number == n), unlisted)
        return None

    def outputs(self) -> list[Channel]:
        """Return the channels that could hold the output."""
        wanted, signal = self.options.output_column.strip(), self.options.column.strip()
        if wanted:
            found = self._wanted(wanted)
            # A number, or a name such as "value", also fits the file of the signal.
            vague = wanted.isdecimal() or role_of(wanted) == "unknown"
            return [found] if found and not (vague and found.role == "signal") else []
        given = self.options.bid_column.strip(), self.options.basepoint_column.strip()
        others = list(map(self._wanted, filter(None, given)))
        named = [channel for channel in self.named("output") if channel not in others]
        is_vague = signal.isdecimal() or role_of(signal) == "unknown"
        taken = self._wanted(signal) if signal and (len(named) > 1 or not is_vague) else None
        return [channel for channel in named if channel != taken]

    def choose_output(self) -> None:
        """Choose the channel of the output, or ask which it is."""
        outputs = self.outputs()
        likely = whole_plant([channel.text for channel in outputs])
        if len(likely) > 1:
            names = [channel.name for channel in outputs]
            raise AmbiguityError(
                f"{self.where} has several powers that could be the plant's net output: "
                f"{listed(names)}. Choose one with --output-column, or add a column of the "
                "net output.",
                "output-column",
                names,
            )
        self.chosen = {"output": next(channel for channel in outputs if channel.text in likely)}

    def choose_terms(self) -> None:
        """Choose the channels of the bid and the basepoint, where the table has them."""
        ups, downs = self._free("up"), self._free("down")
        if len(ups) == len(downs) == 1 and not self.options.bid_column.strip():
            self.chosen |= {"up": ups[0], "down": downs[0]}
        else:
            self._choose_term("bid", self.options.bid_column, self._free("bid", "up", "down"))
        self._choose_term("basepoint", self.options.basepoint_column, self._free("basepoint"))

    def _free(self, *roles: Role) -> list[Channel]:
        return [channel for channel in self.named(*roles) if channel not in self.chosen.values()]

    def _choose_term(self, role: Role, wanted: str, named: list[Channel]) -> None:
        if wanted := wanted.strip():
            # A number counts the columns of the meter's file.
            applies = wanted.lower() != NONE and ("output" in self.chosen or not wanted.isdecimal())
            named = list(filter(None, [self._wanted(wanted) if applies else None]))
        elif len(named) > 1 or any(channel.role != role for channel in named):
            names = [channel.name for channel in named]
            raise AmbiguityError(
                f"{self.where} does not show whether the {role} is in {listed(names)}. Choose "
                f"with --{role}-column, or set it to {NONE}.",
                f"{role}-column",
                [*names, NONE],
            )
        self.chosen |= dict.fromkeys([role], named[0]) if named else {}

    def choose_signal(self) -> None:
        """Choose the channel of the signal beside the output, or set the ``doubt``."""
        if wanted := self.options.column.strip():
            found = None if wanted.lower() == NONE else self._wanted(wanted)
            self.chosen |= {"signal": found} if found and found != self.chosen["output"] else {}
        elif named := {channel.name: channel for channel in self._free("signal")}:
            try:
                self.chosen["signal"] = named[likeliest_signal("column", [*named], self.where)]
            except AmbiguityError as error:
                self.doubt = error
        elif names := [c.name for c in self._free("request", "unknown") if self._may_be_signal(c)]:
            self.doubt = AmbiguityError(
                f"{self.where} has no column that is named like a signal, but {listed(names)} "
                "could be one. Choose it with --column. A request in MW also needs the bid as "
                "--scale, and must not include a basepoint. If the signal comes from elsewhere, "
                f"set --column to {NONE}.",
                "column",
                [*names, NONE],
            )

    def _may_be_signal(self, channel: Channel) -> bool:
        if channel.role == "request" or channel.tag:
            return True
        values = self._sample(channel.number)
        if len(set(values)) < 2:  # a signal may start at rest
            return len(values) > 0 and not values.any()
        limit = 1.05 * max(self.options.scale, 100 if values.min() < 0 else 1)
        return bool(np.mean((np.abs(values) <= limit) | (np.abs(values - 50) < 1)) > MOSTLY)

    def load(self) -> list[str]:
        """Read the chosen channels and their times, in one pass. Return the notes about them."""
        if not self.is_timed:
            raise InputError(
                f"{self.where} has no column of times that can be read, which a log needs. Add "
                "one, written like 2020-07-16 13:00:02 or as seconds under the name time_s."
            )
        table, chosen = self.table, self.chosen.values()
        clocks = {channel: self._clocks_of(channel) for channel in chosen}
        half = qualifier_columns.half_day_column(table)
        qualities = {c: qualifier_columns.quality_column(table, c.number) for c in chosen}
        needed = [*chain(*clocks.values()), *self.columns.parts.values(), half, *qualities.values()]
        needed += [n for c in chosen for n in (c.number, self.columns.tag if c.tag else None)]
        needed += [n for channel in chosen for n, _ in channel.summands]
        numbers = [n for n in dict.fromkeys(needed) if n is not None]
        columns = dict(zip(numbers, table.read(numbers), strict=True))
        timed = {each: self._row_times(columns, [*each], half) for each in set(clocks.values())}
        self.is_elapsed = all(times.clock == "elapsed" for times in timed.values())
        notes, self.notes = self.notes, []
        for role, channel in self.chosen.items():
            # Seconds since a start are kept as they are, so that two files stay in step.
            times = timed[clocks[channel]]
            times = replace(times, clock="daily") if times.clock == "elapsed" else times
            said = self.notes if role == "signal" else notes
            ends = [n for n in clocks[channel] if says(_ENDING, table.header[n])]
            if ends and role not in ("signal", "output") and "output" not in self.chosen:
                times = starts_of(times)
                notes.append(f"“{table.header[ends[0]]}” is taken as the end of each interval.")
            self.records[role] = self._record(channel, times, columns, qualities[channel], said)
        unused = [c.name for c in self._free("output", "request") if unit_of(c.text)]
        if unused and "output" in self.chosen:
            notes.append(f"These powers are not used: {listed(unused)}.")
        if "output" in self.chosen:  # nothing more is read, so a workbook's cells can be freed
            self.table = self.columns.table = replace(table, read=lambda _: [])
        return notes

    def _clocks_of(self, channel: Channel) -> tuple[int, ...]:
        """Return a channel's columns of times. A historian may put its own before each channel."""
        clocks = self.columns.clocks
        earlier = [c.number for c in self.channels if min(clocks, default=0) < c.number]
        own: list[int] = []
        for n in sorted(n for n in {*clocks, *earlier} if n < channel.number):
            own = [*(own if n - 1 not in earlier else []), n] if n in clocks else own
        last = max(c.number for c in self.channels)
        is_mixed = any(min(earlier, default=last) < n < last for n in clocks)
        if self.columns.parts or not (is_mixed and own):
            return tuple(self._clocks())
        return tuple(choose_clocks(self.table, own, self.options.date_order))

    def _record(
        self,
        channel: Channel,
        times: Times,
        columns: dict[int, Column],
        quality: int | None,
        notes: list[str],
    ) -> ChannelRows:
        cells, marks = columns[channel.number], None if quality is None else columns[quality]
        if channel.tag and self.columns.tag is not None:
            rows = qualifier_columns.rows_where(columns[self.columns.tag], channel.tag.__eq__)
            times, cells = of_rows(times, rows), cells.filter(pa.array(rows))
            marks = None if marks is None else marks.filter(pa.array(rows))
        is_signal = channel is self.chosen.get("signal")
        values, said = to_numbers(cells, self.table.decimal_point and not is_signal)
        if PERCENT_NOTE in said and (not is_signal or self.options.scale == 100):
            fix = "Leave out --scale." if is_signal else "Give that column in MW or kW."
            raise InputError(f"{self.where} has % signs in “{channel.name}”. {fix}")
        notes += [f"In “{channel.name}”, {note[0].lower()}{note[1:]}" for note in said]
        if channel.summands:  # what is subtracted may be logged with either sign
            parts = ((to_numbers(columns[n])[0], sign) for n, sign in channel.summands)
            values = np.sum([mw if sign > 0 else -np.abs(mw) for mw, sign in parts], axis=0)
        written = ~(is_empty(cells) if pa.types.is_string(cells.type) else np.isnan(values))
        if quality is not None:
            said_once = notes if is_signal or channel is self.chosen.get("output") else []
            name = self.columns.names[quality]
            values[qualifier_columns.bad_rows(marks, name, self.where, said_once)] = np.nan
        titled = re.findall(
            r"(?i)(?:\b(?:values|power|output) (?:are |is )?in |\bunits?\W+)([km]w)\b",
            " ".join(self.table.titles),
        )
        unit = unit_of(channel.text) or (titled[0].lower() if len(set(titled)) == 1 else "")
        return ChannelRows(
            channel.name, unit, self.where, bool(channel.tag), times, values, written
        )

    def read(self) -> None:
        """Make the pieces of the signal that was loaded beside the output."""
        record = self.records.pop("signal")
        self.columns.taken = self.chosen["signal"].text or record.name
        times, values = record.at_own_step()
        values = self._convert_frequency(values)
        # Where rows are missing for the output too, the logger was down and the signal is unknown.
        piece = to_piece(
            times, values, self.options, self.where, self.notes, keep_gaps=not record.is_tag
        )
        self.pieces += [piece] if piece else []


def _with_net_of_two_ways(channels: list[Channel]) -> list[Channel]:
    """Put a meter's export less its import in the place of those two channels."""
    outputs = {channel.text: channel for channel in channels if channel.role == "output"}
    pair = [outputs[text] for text in two_ways([*outputs])]
    if len(pair) != 2 or unit_of(pair[0].text) != unit_of(pair[1].text):
        return channels
    (export, imported), summands = pair, ((pair[0].number, 1.0), (pair[1].number, -1.0))
    net = replace(export, name=f"{export.name} − {imported.name}", summands=summands)
    return [*(replace(c, role="other") if c in pair else c for c in channels), net]
