rule synthesize_part:
    """Find and verify some of the members of a family."""
    input:
        inputs.members,
    output:
        "results/members/{name}/{fingerprint}/{part}.json",
    log:
        "results/logs/members/{name}/{fingerprint}/{part}.log",
    threads: 1
    conda:
        "../envs/jobs.yaml"
    message:
        "Design {wildcards.name}, part {wildcards.part}"
    shell:
        "copol job -- synthesize_part {wildcards.name:q} {wildcards.fingerprint} {wildcards.part:q}"
        " > {log:q} 2>&1"
