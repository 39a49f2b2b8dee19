# The rules of a copol study. Each runs one step of copol/study/steps/, which also knows the inputs
# and foresees the cost.


include: "rules/common.smk"
include: "rules/arrays.smk"
include: "rules/designs.smk"
include: "rules/summaries.smk"


report: "report/study.rst"
