import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Tests run side by side on small problems, which more BLAS threads only slow down.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

# Snakemake's Slurm plugin asks for a cluster when it is imported. Tests must not find a real one.
os.environ["SLURM_CONF"] = os.devnull

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """The folder of real exported files, which are other people's and not part of the project."""
    folder = os.environ.get("COPOL_SAMPLES")
    if not folder:
        pytest.skip("COPOL_SAMPLES is not set")
    return Path(folder)


def _fail_a_skip_in_ci(report):
    """CI installs all that the tests need, so a skip there would hide a test that never ran."""
    if report.skipped and os.environ.get("CI") == "true" and not hasattr(report, "wasxfail"):
        reason = report.longrepr[-1]
        if "mosek" not in reason.lower():
            report.outcome, report.longrepr = "failed", f"No test may be skipped in CI. {reason}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_a_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_a_skip_in_ci((yield))
