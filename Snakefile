# `copol run` and plain `snakemake --cores all` both start here. Rules of your own can follow.
from copol.study import RULES


include: RULES


rule all:
    input:
        "results/index.html",
