"""The table of imports. It imports no numerics, so that `--help` can list them.

Each format has a module in this package, with the functions

    recognizes(file) -> bool            whether a file of no stated format is one of these
    read(file) -> list[Candidate]

and, if a folder of its files can be imported, a pattern FILE_NAME. The first to recognize a file
reads it.
"""

IMPORTS = {
    "json": "json_reading",
    "rk-opt": "rkopt",
    "ssocs": "ssocs",
    "osprei": "osprei_reading",
    "trixi": "trixi_reading",
    "csv": "csv_reading",
}
IMPORT_FORMATS = tuple(IMPORTS)
