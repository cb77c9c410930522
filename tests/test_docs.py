"""Runs the code blocks of the README and the docs, page by page."""

import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FOREIGN = {"comment.tex": ".", "gmr_results_bq.rds": "data", "bqdata.csv": "data"}


def shell_line(line, pyaudit, tmp_path):
    program, *arguments = shlex.split(line, comments=True)
    if program == "make":
        # Making would start the test suite again, or a long study, or rewrite the baseline. So
        # make says what it would run, and that must be a command that pyaudit accepts.
        plan = subprocess.check_output(["make", "-n", *arguments], cwd=ROOT, text=True)
        for command in re.findall(r"^\.venv/bin/pyaudit (.*)", plan, re.MULTILINE):
            assert pyaudit(*shlex.split(command), "--help").status == 0
    elif program == "pip":
        target = ["--quiet", "--no-deps", "--no-build-isolation", "--target", tmp_path / "site"]
        subprocess.run([sys.executable, "-m", "pip", *arguments, *target], cwd=ROOT, check=True)
        assert (tmp_path / "site/bin/pyaudit").exists()
    elif program == "source":
        assert arguments == [".venv/bin/activate"]
    else:
        assert program == "pyaudit"
        with ExitStack() as stack:
            if "--scheduler" in arguments:
                from distributed import LocalCluster

                options = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
                cluster = stack.enter_context(LocalCluster(n_workers=1, processes=False, **options))
                arguments[arguments.index("--scheduler") + 1] = cluster.scheduler_address
            result = pyaudit(*arguments)
        assert result.status in ((0, 1) if arguments[0] == "diff" else (0,)), result.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_blocks_run(page, pyaudit, tmp_path, gmr_named_replica, material_folder):
    (tmp_path / "gmr_r").symlink_to(ROOT / "gmr_r")
    (tmp_path / "set.of.procedures.R").write_text(gmr_named_replica)
    for name, folder in FOREIGN.items():
        (tmp_path / name).symlink_to(material_folder / folder / name)
    missing, skipped, names = [name for name in FOREIGN if not (tmp_path / name).exists()], [], {}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S):
        if language == "python":
            exec(code, names)
        elif language == "r":
            subprocess.run(["Rscript", "-e", code], check=True)
        elif language == "sh":
            for line in code.splitlines():
                if line.startswith("pyaudit") and any(name in line for name in missing):
                    skipped.append(line)
                else:
                    shell_line(line, pyaudit, tmp_path)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text()):
        assert (page.parent / target).exists()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text().lower()
    if skipped:
        pytest.skip(f"all ran but for want of GMR_MATERIAL: {'; '.join(skipped)}")


def test_make_audit():
    if not (ROOT / ".venv/installed").exists():
        pytest.skip("needs the environment that make sets up")
    done = subprocess.run(["make", "audit"], cwd=ROOT, capture_output=True, text=True, check=True)
    assert "pip install" not in done.stdout
    assert "Report: reports/latest/report.html" in done.stdout
