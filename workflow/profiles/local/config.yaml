# What `copol run` uses on one machine.
keep-going: true
rerun-incomplete: true
# copol tells Snakemake what is due, from the content of the study's files.
rerun-triggers: mtime
# The default scheduler solves an integer program before every job.
scheduler: greedy
