rule index:
    """The page that lists every result. `--config targets=NAME` limits what it waits for."""
    input:
        inputs.index,
    output:
        "results/index.html",
    log:
        "results/logs/index.log",
    localrule: True
    threads: 1
    conda:
        "../envs/jobs.yaml"
    message:
        "Index"
    shell:
        "copol job -- index > {log:q} 2>&1"


# After a failed job the rule above cannot run, and the old page would list what is gone.
onerror:
    shell("copol job -- index > results/logs/index.log 2>&1 || rm -f results/index.html")
