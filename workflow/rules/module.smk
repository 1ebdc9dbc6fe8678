# Snakemake runs no handler of a module, so nothing could own the folder from one job to the next.
# One job does all the steps.


rule results:
    """Bring one study's output folder up to date."""
    input:
        request=local(str(part.request)),
    output:
        summary=report(str(part.declared.summary), category=part.name),
        report=report(str(part.declared.report), category=part.name),
    conda:
        "../../environment.yml"
    threads: CORES
    resources:
        python=PYTHON,
    shell:
        "{resources.python:q} -m ssmc.workflow.module_job {input.request:q} {threads}"
