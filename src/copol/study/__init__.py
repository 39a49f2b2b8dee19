"""A study: a folder of models and specifications, and the Snakemake workflow that runs it."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
#: Inside the package in a wheel, and at the top of the repository in a checkout.
WORKFLOW = _PACKAGE / "workflow"
if not WORKFLOW.is_dir():
    WORKFLOW = _PACKAGE.parents[1] / "workflow"
TEMPLATE = _PACKAGE / "study" / "template"
#: The Snakefile of every study includes this, so the name has to stay.
RULES = str(WORKFLOW / "study.smk")
