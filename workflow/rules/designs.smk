rule synthesize:
    """Find, verify and report one design. A specification that cannot be met is no failure."""
    input:
        inputs.design,
    output:
        page=report(
            "results/designs/{name}/report.html",
            caption="../report/design.rst",
            category="Designs",
            labels={"design": "{name}", "file": "report"},
        ),
        weights=report(
            "results/designs/{name}/weights.csv",
            caption="../report/weights.rst",
            category="Designs",
            labels={"design": "{name}", "file": "weights"},
        ),
        metrics=report(
            "results/designs/{name}/metrics.json",
            caption="../report/metrics.rst",
            category="Designs",
            labels={"design": "{name}", "file": "metrics"},
        ),
        dataset="results/designs/{name}/design.nc",
        figures=directory("results/designs/{name}/figures"),
    log:
        "results/logs/synthesize/{name}.log",
    threads: 1
    conda:
        "../envs/jobs.yaml"
    message:
        "Design {wildcards.name}"
    shell:
        "copol job -- synthesize {wildcards.name:q} > {log:q} 2>&1"
