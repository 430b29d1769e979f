"""From a file or a frame to its fleets."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from gaws_stream.offline.table_options import TableOptions
from gaws_stream.offline.tables.fleets import FileFleet, place_on_grid
from gaws_stream.offline.tables.formats import read_table
from gaws_stream.offline.tables.formats.flux import name_flux_series
from gaws_stream.offline.tables.formats.source import fleet_name
from gaws_stream.offline.tables.series import read_points
from gaws_stream.offline.tables.table import Note, Table
from gaws_stream.settings import Settings

if TYPE_CHECKING:
    import pandas as pd


def read_fleets(path: Path, options: TableOptions, settings: Settings, note: Note = warnings.warn) -> list[FileFleet]:
    """The file's fleets, by name; `-` is standard input. `note` is told of all that is left out or assumed."""
    return _fleets(read_table(path, options, settings, note), fleet_name(path), options, settings, note)


def frame_fleets(frame: "pd.DataFrame", options: TableOptions, settings: Settings, note: Note) -> list[FileFleet]:
    from gaws_stream.offline.tables.formats.frames import from_frame

    return _fleets(from_frame(frame, "the frame"), "frame", options, settings, note)


def _fleets(table: Table, name: str, options: TableOptions, settings: Settings, note: Note) -> list[FileFleet]:
    table = name_flux_series(table, options, settings.max_file_cells)
    fleets, taken = read_points(table, name, options, settings, note)
    return [replace(place_on_grid(fleet, points, settings, note), taken=taken) for fleet, points in fleets.items()]
