import shlex
import sys

from copol.study.rule_inputs import RuleInputs, keep_names_literal

keep_names_literal(workflow.pathvars)
inputs = RuleInputs(config.get("targets", []), planning=workflow.is_main_process)

# Jobs run in the environment that holds this copol, whether or not it is on the PATH. Its path
# stays out of the rules' text, where a change would make Snakemake simulate everything again.
_python = shlex.quote(sys.executable).replace("{", "{{").replace("}", "}}")
shell.prefix(f'set -euo pipefail; copol() ( exec {_python} -P -m copol "$@" ); ')


wildcard_constraints:
    name="[^/]+",
    fingerprint="[0-9a-f]+",
    part="[^/]+",
