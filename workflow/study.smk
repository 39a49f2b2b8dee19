# The rules of a copol study. Each calls one function of copol/study/jobs.py.


include: "rules/common.smk"
include: "rules/elements.smk"
include: "rules/arrays.smk"
include: "rules/families.smk"
include: "rules/designs.smk"
include: "rules/evaluations.smk"
include: "rules/index.smk"


report: "report/study.rst"
