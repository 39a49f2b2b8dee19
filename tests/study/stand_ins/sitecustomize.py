"""Loaded by every job of a test that puts this folder on PYTHONPATH."""

import workflow_stand_ins

workflow_stand_ins.install(dict.__setitem__)
