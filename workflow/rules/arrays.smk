rule simulate_part:
    """One long run of a model, such as one driven port in openEMS."""
    input:
        inputs.part,
    output:
        "results/parts/{name}/{fingerprint}/{part}",
    log:
        "results/logs/parts/{name}/{fingerprint}/{part}.log",
    threads: 1
    conda:
        "../envs/jobs.yaml"
    message:
        "Array {wildcards.name}, {wildcards.part}"
    shell:
        "copol job -- simulate_part {wildcards.name:q} {wildcards.fingerprint} {wildcards.part:q}"
        " > {log:q} 2>&1"


rule simulate:
    """Simulate or import an array, or put it together from its parts."""
    input:
        inputs.array,
    output:
        "results/arrays/{name}.nc",
    log:
        "results/logs/simulate/{name}.log",
    threads: 1
    conda:
        "../envs/jobs.yaml"
    message:
        "Array {wildcards.name}"
    shell:
        "copol job -- simulate {wildcards.name:q} > {log:q} 2>&1"


rule describe:
    """The page that shows an array."""
    input:
        "results/arrays/{name}.nc",
    output:
        report(
            "results/arrays/{name}.html",
            caption="../report/array.rst",
            category="Arrays",
            labels={"array": "{name}"},
        ),
    log:
        "results/logs/describe/{name}.log",
    threads: 1
    conda:
        "../envs/jobs.yaml"
    message:
        "Report on array {wildcards.name}"
    shell:
        "copol job -- describe {wildcards.name:q} > {log:q} 2>&1"
