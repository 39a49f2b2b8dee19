rule evaluate:
    """A design on another array: with the same weights, and designed again."""
    input:
        inputs.evaluation,
    output:
        page=report(
            "results/evaluations/{name}/report.html",
            caption="../report/evaluation.rst",
            category="Evaluations",
            labels={"evaluation": "{name}"},
        ),
        figures="results/evaluations/{name}/evaluation.json",
        kept=directory("results/evaluations/{name}/kept"),
        redesigned=directory("results/evaluations/{name}/redesigned"),
    log:
        "results/logs/evaluate/{name}.log",
    threads: 1
    conda:
        "../envs/jobs.yaml"
    message:
        "Evaluation {wildcards.name}"
    shell:
        "copol job -- evaluate {wildcards.name:q} > {log:q} 2>&1"
