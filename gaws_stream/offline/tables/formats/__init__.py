"""From the bytes of a file to a table of cells, one module a format."""

from pathlib import Path

from gaws_stream.errors import InputError
from gaws_stream.offline.table_options import TableOptions
from gaws_stream.offline.tables.formats.delimited import read_delimited
from gaws_stream.offline.tables.formats.flux import flux_delimiter, read_flux
from gaws_stream.offline.tables.formats.json_lines import is_json, read_json
from gaws_stream.offline.tables.formats.rows import SERIES, Contents
from gaws_stream.offline.tables.formats.source import describe, read_bytes, to_utf8
from gaws_stream.offline.tables.table import Note, Table
from gaws_stream.settings import Settings

_PARQUET, _ZIP = b"PAR1", b"PK\x03\x04"


def read_table(path: Path, options: TableOptions, settings: Settings, note: Note, contents: Contents = SERIES) -> Table:
    """The content tells the kind of file, whatever its name."""
    source, data = describe(path), read_bytes(path, settings.max_file_bytes)
    # The libraries for workbooks and Parquet take longer to load than most files take to read.
    if data.startswith(_ZIP):
        from gaws_stream.offline.tables.formats.workbook import read_workbook

        return read_workbook(data, contents, options, source, settings, note)
    if options.sheet:
        raise InputError(f"--sheet: {source} is not a workbook")
    if data.startswith(_PARQUET) and b"\0" in data:
        from gaws_stream.offline.tables.formats.frames import read_parquet

        return read_parquet(data, source, settings.max_file_cells)
    data = to_utf8(data, options.encoding, source, note)
    if is_json(data):
        return read_json(data, source, settings, note)
    if delimiter := flux_delimiter(data):
        return read_flux(data, delimiter, options, source, settings, note)
    return read_delimited(data, contents, options.delimiter, source, settings, note)
