"""Build the lessons and these pages into a static site: uv run --group book python docs/build_book.py"""

import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import main as sphinx

ROOT = Path(__file__).resolve().parents[1]
CONFIGURATION = """
project = "qpkit"
html_title = "Interior-point methods for convex QP"
extensions = ["myst_nb", "sphinx-mathjax-offline"]
html_theme = "furo"
html_show_copyright = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"
html_static_path = ["_static"]
html_css_files = ["wide-tables.css"]
"""
STYLE = ".cell_output .text_html { overflow-x: auto; white-space: nowrap; font-size: 90% }"


def contents(caption: str, folder: str) -> str:
    return f"\n```{{toctree}}\n:hidden:\n:glob:\n:caption: {caption}\n\n{folder}/*\n```\n"


def build(site: Path) -> int:
    """The README is the front page. Any warning, such as a broken link, fails the build."""
    with tempfile.TemporaryDirectory() as temporary:
        source = Path(temporary)
        for folder in ("notebooks", "docs"):
            shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns(".*", "*.py"))
        front = (
            (ROOT / "README.md").read_text("utf-8")
            + contents("Lessons", "notebooks")
            + contents("Manual", "docs")
        )
        (source / "_static").mkdir()
        for name, text in {
            "index.md": front,
            "conf.py": CONFIGURATION,
            "_static/wide-tables.css": STYLE,
        }.items():
            (source / name).write_text(text, "utf-8")
        options = ["-W", "--keep-going", "-q", "-d", str(source / "_build" / "doctrees")]
        status = sphinx(
            [*options, "-D", "exclude_patterns=_build", str(source), str(source / "_build" / "html")]
        )
        if status == 0:
            shutil.copytree(source / "_build" / "html", site, dirs_exist_ok=True)
            print(f"Open {site / 'index.html'}")
        return status


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "site"))
