"""The steps from a study to its report, and Snakemake, which runs them. On the driver."""
