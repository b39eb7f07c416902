"""A student at work: cells run as a notebook runs them, and a lesson with its worked solutions filled in."""

import ast
import contextlib
import io
import json
import linecache
import re

from lessons import LESSONS, cells

from qpkit.exercises._checking import PIECES, exercise_of


def cell(source, names):
    """The value of the last line, and what was printed. Python keeps the text, as it does in a notebook."""
    filename = f"<student {hash(source)}>"
    linecache.cache[filename] = (len(source), None, source.splitlines(keepends=True), filename)
    body, printed = ast.parse(source).body, io.StringIO()
    last = body.pop().value if isinstance(body[-1], ast.Expr) else ast.parse("None", mode="eval").body
    names.setdefault("__name__", "__main__")
    with contextlib.redirect_stdout(printed):
        exec(compile(ast.Module(body, []), filename, "exec"), names)
        value = eval(compile(ast.Expression(last), filename, "eval"), names)
    return value, printed.getvalue()


def asked(source):
    kept = re.findall(r"\bkeep\(\s*(\w+)", source)
    return re.findall(r'\bcheck\(\s*"([\w-]+)"', source) + [exercise_of(name) for name in kept]


def tagged(lesson, tag):
    both = cells(lesson, "markdown") + cells(lesson, "code")
    return [each["source"] for each in both if tag in each["metadata"].get("tags", [])]


def worked(lesson):
    """Each code cell, with its worked solution if it is an exercise."""
    everything = json.loads(LESSONS[lesson].read_text(encoding="utf-8"))["cells"]
    sources = ["".join(each["source"]) for each in everything]
    for k, source in enumerate(sources):
        if everything[k]["cell_type"] != "code":
            continue
        if asked(source) and "..." in source:
            folded = next(later for later in sources[k:] if "<summary>Solution" in later)
            (solution,) = re.findall(r"```python\n(.*?)```", folded, re.DOTALL)
            yield source, solution
        else:
            yield source, None


def only_draws(source):
    """A picture that the student's code has no part in. Other tests make those."""
    uses_theirs = {"solvers", "yours", *PIECES} & set(re.findall(r"\w+", source))
    return source.startswith("explorers.") and len(ast.parse(source).body) == 1 and not uses_theirs
