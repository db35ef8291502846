"""The CSV export. `csv_reading` is its inverse."""

from collections.abc import Sequence

from catalog.common.text import spreadsheet_text
from catalog.design.design import Design
from catalog.exchange.exports.frames import table_of


def write(designs: Sequence[Design], table: str = "shu-osher") -> str:
    frame = table_of(designs, table)
    for column in {"name", "spectrum"} & set(frame.columns):
        frame[column] = frame[column].fillna("").astype(str).map(spreadsheet_text)
    return frame.to_csv(index=False, lineterminator="\n")
