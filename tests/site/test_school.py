"""A school's day, from the kit alone: each command is run as the kit prints it."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

from book._tools import notebooks
from tests.site.conftest import PATIENCE

pytestmark = pytest.mark.skipif(
    os.name == "nt", reason="these are the commands for Linux and macOS"
)

# Nothing of the checkout or its environment may be found.
VARIABLES = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
VARIABLES["PATH"] = f"{Path(sys.executable).resolve().parent}{os.pathsep}{os.defpath}"
# A team that fits the stated model at each level that has spectra, and hands in the result.
TEAM = """
from pathlib import Path
from sgwbtutorial import challenge, estimators, models

entry = {{}}
for number, level in challenge.load({data!r}).items():
    if isinstance(level, challenge.Level) and level.signal.shape[-2:] == (3, 3):
        model = models.coloured(level.signal, level.noise)
        fit = estimators.maximum_likelihood(model, level.D, level.n_segments)
        entry[number] = challenge.Intervals.gaussian(fit.value[:, -1], fit.sigma[:, -1])
Path({entry!r}).parent.mkdir(exist_ok=True)
challenge.write_submission({entry!r}, entry)
"""


def commands(path):
    """The lines of a page's or a notebook's plain code blocks that run something."""
    if path.suffix == ".md":
        text = path.read_text(encoding="utf-8")
    else:
        text = "\n".join(c.source for c in notebooks.read(path).cells if c.cell_type == "markdown")
    blocks = re.findall(r"(?ms)^```\w*\n(.*?)^```", text)
    return re.findall(r"(?m)^(?:[%!]|python3? |\.venv/).*", "".join(blocks))


def type_in(folder, command):
    done = subprocess.run(
        command, shell=True, cwd=folder, env=VARIABLES, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


def a_round(page):
    """The cells of a blind round: the page's commands, with a team's work before the scoring."""
    lines = [line.replace("python -m", "%run -m") for line in commands(page)]  # as the README says
    make, score = (
        next(x for x in lines if f" {verb}-challenge " in x) for verb in ("make", "score")
    )
    folder, entry = shlex.split(make)[4], shlex.split(score)[5]
    entry = entry if entry.endswith(".csv") else f"{entry}/our-team.csv"
    lines.insert(
        lines.index(score), TEAM.format(data=f"{folder}/students/challenge.npz", entry=entry)
    )
    return lines


def run_in_lab(browser, lab, kit, name, sources):
    """Run cells in JupyterLab, as a notebook of this name, and return what they show."""
    address, token = lab
    cells = [new_code_cell(source) for source in [*sources, "print('the', 'end')"]]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(new_notebook(cells=cells, metadata=kernel), kit / name)
    with browser.new_context(viewport={"width": 1280, "height": 4000}) as context:
        context.set_default_timeout(PATIENCE)
        page = context.new_page()
        page.goto(f"{address}/lab/workspaces/{Path(name).parent}/tree/{name}?token={token}")
        page.get_by_text("| Idle").wait_for()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        outputs = page.locator(".jp-OutputArea-output")
        ending = outputs.filter(has_text=re.compile(r"the end|Traceback"))
        expect(ending.first).to_be_attached(timeout=400_000)
        shown = "\n".join(outputs.all_text_contents())
    assert not re.search(r"Error|Traceback|No module|SystemExit", shown), shown
    return shown


def test_install_then_play_a_blind_round_through_to_a_report(browser, kit, start_lab):
    printed = commands(kit / "README.md")
    create, install, check, launch, in_a_cell, download, offline = printed
    for command in (create, download, offline, install, check):
        type_in(kit, command)
    lab = start_lab(shlex.split(launch), kit, VARIABLES)

    where = "import sgwbtutorial; print(sgwbtutorial.__file__)"
    cells = [where, in_a_cell, *a_round(kit / "student" / "13_challenge.ipynb")]
    shown = run_in_lab(browser, lab, kit, "student/blind.ipynb", cells)
    assert str(kit / ".venv") in shown and "our-team" in shown and "Level 4 had" in shown

    cells = a_round(kit / "lecturer" / "teaching.md")
    assert "our-team" in run_in_lab(browser, lab, kit, "lecturer/contest.ipynb", cells)
    report = (kit / "lecturer" / "results" / "reports" / "our-team.txt").read_text()
    assert re.search(r"(?i)level 4", report) and "our-team" in report
