"""`qpkit reproduce`: a progress bar, a table for each printed one, and CSV written as rows finish."""

import csv
from dataclasses import asdict, fields
from itertools import groupby
from typing import TextIO

from tqdm import tqdm

from qpkit.papers.runner import Row, report, run
from qpkit.papers.tables import Cell, Experiment

_OURS = ("iterations", "replaced", "seconds", "status", "objective", "gap")


def _csv_line(row: Row) -> list[object]:
    values = [*asdict(row.cell).values(), *(getattr(row, name) for name in _OURS)]
    return [value if value == value else None for value in values]


def reproduce_in_terminal(chosen: list[Experiment], stream: TextIO) -> bool:
    """Whether it ran to the end. After an interrupt, every finished row has been shown and written."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow([field.name for field in fields(Cell)] + [f"our_{name}" for name in _OURS])
    rows: list[Row] = []
    with tqdm(total=len(chosen), unit="cell", leave=False) as bar:
        for (paper, table), group in groupby(chosen, lambda each: (each.cell.paper, each.cell.table)):
            first = len(rows)
            try:
                for experiment in group:
                    bar.set_description(f"{paper} {table}, n = {experiment.cell.n}")
                    rows.append(run(experiment))
                    writer.writerow(_csv_line(rows[-1]))
                    stream.flush()
                    bar.update()
            except KeyboardInterrupt:
                break
            finally:
                notes = [
                    f"  n = {r.cell.n}, {r.label}: {r.message}"
                    for r in rows[first:]
                    if r.status in ("error", "not run")
                ]
                bar.write("\n".join([f"{paper}, table {table}", repr(report(rows[first:])), *notes, ""]))

    for paper, of_paper in groupby(rows, lambda row: row.cell.paper):
        printed = [row for row in of_paper if row.cell.iterations is not None]
        ran = [row for row in printed if row.status != "not run"]
        matches, left = sum(row.matches for row in ran), len(printed) - len(ran)
        print(
            f"{paper}: {matches} of {len(ran)} counts match the printed ones"
            + f"; {left} not run" * (left > 0)
        )
    return len(rows) == len(chosen)
