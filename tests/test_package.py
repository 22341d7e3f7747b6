import doctest
import re
import subprocess
import sys
from importlib import import_module

import pytest

import bayescr as cr
from bayescr import catalogue
from tests.support import ROOT

SCRIPTS = sorted([*ROOT.glob("models/*/*.py"), *ROOT.glob("examples/*.py")])


def test_every_public_name_loads():
    assert all(getattr(cr, name) is not None for name in cr.__all__)


@pytest.mark.parametrize(
    "module", ["counts.data", "twosample.data", "tracks.intgep", "study.populations"]
)
def test_docstring_examples(module):
    results = doctest.testmod(import_module(f"bayescr.{module}"))
    assert results.attempted and not results.failed


def test_every_model_has_a_card_with_its_priors_and_a_script():
    for row in catalogue.models():
        folder = ROOT / "models" / row["model"]
        assert (folder / "run.py").exists()
        assert all(
            prior in (folder / "README.md").read_text(encoding="utf-8")
            for prior in row.get("priors", {}).values()
        )


def test_links_in_the_docs_lead_somewhere():
    for page in (
        ROOT / "README.md",
        *ROOT.glob("docs/*.md"),
        *ROOT.glob("models/**/*.md"),
        *ROOT.glob("examples/*.md"),
    ):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_designs_do_not_import_each_other():
    designs = {"counts", "twosample", "tracks"}
    for package in (*designs, "inference"):
        for path in (ROOT / "bayescr" / package).rglob("*.py"):
            imported = set(re.findall(r"from bayescr\.(\w+)", path.read_text(encoding="utf-8")))
            assert not imported & (designs - {package}), path


@pytest.mark.slow
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: str(path.relative_to(ROOT)))
def test_scripts_run(script, tmp_path):
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout, done.stderr
