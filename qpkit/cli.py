"""The `qpkit` command."""

import argparse
import os
import sys
import warnings
from pathlib import Path

from qpkit import ProblemError, Status, read, solve
from qpkit.course import copies, lab
from qpkit.methods import METHODS
from qpkit.papers import PAPERS, experiments, printed


def _copy(folder: Path, solutions: bool) -> None:
    written, kept = copies.copy_lessons(folder, solutions)
    print(f"{len(written)} lessons written to {folder.resolve()}", flush=True)
    if kept:
        print(f"Left as they are, since they differ: {', '.join(path.name for path in kept)}", flush=True)


def _lab(arguments: argparse.Namespace) -> int:
    folder, options = lab.split_folder(arguments.rest)
    if folder is None and copies.IN_CHECKOUT:
        folder = copies.LESSONS
    else:
        folder = folder or Path("qpkit-course")
        _copy(folder, solutions=True)
    lab.launch(folder, options)
    return 0


def _students(arguments: argparse.Namespace) -> int:
    _copy(arguments.folder, solutions=False)
    return 0


def _solve(arguments: argparse.Namespace) -> int:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        qp = read(arguments.file)
    for warning in caught:
        print(f"qpkit: warning: {warning.message}", file=sys.stderr)
    result = solve(qp, arguments.method)
    print(f"{'problem':<10} {qp}\n{result}")
    return 0 if result.status == Status.OPTIMAL else 1


def _reproduce(arguments: argparse.Namespace) -> int:
    from qpkit.papers.terminal import reproduce_in_terminal

    chosen = experiments(arguments.paper, arguments.table, max_n=arguments.max_n, full=arguments.full)
    if not chosen:
        smallest = min(cell.n for cell in printed(arguments.paper, arguments.table))
        raise ProblemError(f"No cell has n ≤ {arguments.max_n}. The smallest has n = {smallest}.")
    with open(arguments.csv or os.devnull, "w", encoding="utf-8", newline="") as stream:
        return 0 if reproduce_in_terminal(chosen, stream) else 130


def _refresh(arguments: argparse.Namespace) -> int:
    from nbclient.exceptions import CellExecutionError

    from qpkit.course.refresh import refresh

    if not arguments.notebooks and not copies.IN_CHECKOUT:
        raise ProblemError("Name the notebooks to refresh. Only in a checkout are the lessons the default.")
    failed = False
    for path in arguments.notebooks or copies.lessons():
        try:
            print(f"{path.name}: {'refreshed' if refresh(path) else 'unchanged'}", flush=True)
        except (CellExecutionError, ValueError) as error:
            print(f"{path.name} is left as it was, because of this:\n{error}", file=sys.stderr)
            failed = True
    return int(failed)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qpkit", description="A course on interior-point methods for convex QP."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")

    command = commands.add_parser(
        "lab",
        help="open the course in JupyterLab",
        usage="qpkit lab [FOLDER] [JupyterLab options]",
        description="Opens the first lesson. Lessons missing from FOLDER are copied in, and none is "
        "overwritten. FOLDER is ./qpkit-course by default, or notebooks/ in a checkout.",
        allow_abbrev=False,
    )
    command.set_defaults(run=_lab)

    command = commands.add_parser("solve", help="solve a QPS, MPS or .mat file")
    command.add_argument("file", type=Path, metavar="FILE")
    command.add_argument("--method", choices=METHODS, default="mehrotra")
    command.set_defaults(run=_solve)

    command = commands.add_parser("reproduce", help="rerun the papers' tables beside the printed numbers")
    command.add_argument(
        "paper", nargs="?", metavar="PAPER", help=f"one of {', '.join(PAPERS)}; all by default"
    )
    command.add_argument("--table", metavar="T", help="its number as printed, such as 3, IV or 2.6")
    sizes = command.add_mutually_exclusive_group()
    sizes.add_argument("--max-n", type=int, metavar="N", help="every size up to N variables")
    sizes.add_argument("--full", action="store_true", help="every size, in place of the smaller ones")
    command.add_argument("--csv", type=Path, metavar="FILE", help="also write the rows here as they finish")
    command.set_defaults(run=_reproduce)

    command = commands.add_parser("students", help="write copies of the lessons without the solutions")
    command.add_argument("folder", type=Path, metavar="FOLDER")
    command.set_defaults(run=_students)

    command = commands.add_parser("refresh", help="run notebooks and store their outputs")
    command.add_argument("notebooks", nargs="*", type=Path, metavar="NOTEBOOK")
    command.set_defaults(run=_refresh)
    return parser


def main(argv: list[str] | None = None) -> int:
    """The exit status: 0 for success, 1 for a run that is not optimal, 2 for bad input."""
    parser = _parser()
    arguments, rest = parser.parse_known_args(argv)
    if rest and arguments.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    arguments.rest = rest
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a console with no Greek letters must not end the run
    try:
        return int(arguments.run(arguments))
    except (ProblemError, OSError) as error:
        print(f"qpkit: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
