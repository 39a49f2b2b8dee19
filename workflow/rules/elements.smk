rule characterize:
    """The scattering matrix of one element, which every layout of that element shares."""
    input:
        inputs.element,
    output:
        "results/elements/{key,[0-9a-f]+}.nc",
    log:
        "results/logs/characterize/{key}.log",
    threads: 1
    conda:
        "../envs/jobs.yaml"
    message:
        "Element {wildcards.key}"
    shell:
        "copol job -- characterize {wildcards.key} > {log:q} 2>&1"
