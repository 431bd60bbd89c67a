"""From a file's tables to the readings that they offer."""

from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.readers import refusals
from analysis.readers.choice import Offer
from analysis.readers.limits import check_columns
from analysis.readers.request import Request, quoted
from analysis.readers.table import content, names, packets
from analysis.readers.table.beats import beat_offers
from analysis.readers.table.clock import started_at
from analysis.readers.table.model import Table
from analysis.readers.table.names import ColumnRole
from analysis.readers.table.waveform import wave_offers

PADDING = (65_535, 65.535)  # what FIT and Bluetooth write where there is no interval


def table_offers(tables: list[Table], file_name: str, request: Request) -> list[Offer]:
    check_columns(sum(len(table.columns) for table in tables))
    unread = tables[0].unread
    tables = [_without_marks(part) for table in tables for part in packets.unpacked(_tidied(table, file_name))]
    tables = [table for table in tables if table.columns and len(table.columns[0].values) > 1]
    if not tables and not unread:
        raise refusals.NoData("without a series of numbers: nothing in it has more than one")
    columns = [column for table in tables for column in table.columns]
    signals = [column for table in tables for column in table.signals] or columns
    choices = (*(column.name for column in [c for c in signals if c.lively] or signals), *unread)
    aliases = {names.colour(c.name) or "": c.name for c in columns if c.role is ColumnRole.PULSE}
    aliases |= {column.name: column.name for column in columns}
    if picked := request.pick(list(aliases)):
        request = replace(request, channel=aliases[picked])

    searched = quoted([aliases[picked]] if picked else [*(column.name for column in signals), *unread])
    nothing = InputError(f"There is no pulse waveform, ECG or list of beats in {searched}. {refusals.WHAT_TO_UPLOAD}")
    offers = [Offer.refusal(nothing, 0.02, request.channel if picked else None)]
    for table in tables:
        beats = beat_offers(table, request)
        taken = {offer.source.channel for offer in beats}
        for offer in [*beats, *wave_offers(table, [c for c in table.signals if c.name not in taken], request)]:
            offer = offer.amended(notes=table.notes, warnings=table.warnings, recorded_at=started_at(table))
            offers.append(replace(offer, record=table.record))
    return [replace(o.amended(channels=choices), chosen=request.chooses(o.source.channel)) for o in offers]


def _tidied(table: Table, file_name: str) -> Table:
    """With roles, and without padding or columns that hold no number."""
    columns = []
    for column, role in zip(table.columns, names.roles([column.name for column in table.columns]), strict=True):
        role = role if column.role is ColumnRole.UNKNOWN else column.role
        role = ColumnRole.TIME if column.stamped and role is not ColumnRole.BEAT else role
        values, padded = column.values, np.isin(column.values, PADDING)
        if padded.any() and (role is ColumnRole.INTERVAL or padded.mean() > 0.2):
            values = np.where(padded, np.nan, values)
        if np.isfinite(values).any():
            columns.append(replace(column, values=values, role=role))
    return replace(table, columns=columns, file_name=file_name)


def _without_marks(table: Table) -> Table:
    """A mark that was put between two samples is taken out. One that took a sample's place is bridged."""
    for column in table.having(ColumnRole.PULSE, ColumnRole.UNKNOWN):
        marks = content.marks(column.values)
        if marks.any() and content.is_wave(values := column.values[~marks]):
            if len(table.columns) > 1 or not content.are_inserted(column.values, marks):
                values = np.interp(np.arange(len(marks)), np.flatnonzero(~marks), values)
            columns = [replace(column, values=values) if other is column else other for other in table.columns]
            note = f"Marks among the samples of “{column.name}” were taken out: {marks.sum():,}."
            table = replace(table, columns=columns, notes=[*table.notes, note])
    return table
