"""Install a wheel or a git URL away from the checkout, and use it: python -m tests.installed SOURCE"""

import json
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

from tests.browser import lab_server
from tests.lessons import LESSONS

with tempfile.TemporaryDirectory() as folder:
    home = Path(folder)
    subprocess.run(["uv", "venv", "--quiet", "--python", sys.executable, home / "venv"], check=True)
    subprocess.run(["uv", "pip", "install", "--quiet", "--python", home / "venv", sys.argv[1]], check=True)
    qpkit = home / "venv" / "bin" / "qpkit"

    report = subprocess.run(
        [qpkit, "reproduce", "moussaoui", "--table", "2.4"], cwd=home, capture_output=True, text=True
    )
    assert "3 of 3 counts match" in report.stdout, report

    edited = home / "course" / "03-deriving-g.ipynb"
    edited.parent.mkdir()
    edited.write_text("{}")
    with lab_server(home, [qpkit]) as (url, token):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        served = json.load(opener.open(f"{url}api/contents?token={token}"))["content"]
    assert sorted(entry["name"] for entry in served) == [path.name for path in LESSONS.values()]
    assert edited.read_text() == "{}"

    subprocess.run([qpkit, "refresh", "course/00-start-here.ipynb"], cwd=home, check=True)
    print(f"{sys.argv[1]} installs, reproduces a table, serves {len(served)} lessons and runs the first.")
