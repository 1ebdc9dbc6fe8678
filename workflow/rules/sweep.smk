rule simulate:
    """Fan the missing batches out on one Dask cluster, and checkpoint each as it returns."""
    output:
        failures=stamps.failures,
    log:
        folder.log("simulate"),
    conda:
        "../../environment.yml"
    threads: CORES
    resources:
        python=PYTHON,
    params:
        folder=lambda _: str(folder.path),
        fingerprint=session.fingerprint,
    shell:
        "{resources.python:q} -m ssmc.workflow.job simulate --cores {threads}"
        " --folder={params.folder:q} --fingerprint {params.fingerprint} --log={log:q}"


rule assemble:
    """Merge the checkpoints into results.zarr. The old store stays until the new one is whole."""
    input:
        failures=stamps.failures,
    output:
        table=stamps.table,
        summary=report(str(folder.summary), category="Results"),
    log:
        folder.log("assemble"),
    conda:
        "../../environment.yml"
    resources:
        python=PYTHON,
    params:
        folder=lambda _: str(folder.path),
        fingerprint=session.fingerprint,
    shell:
        "{resources.python:q} -m ssmc.workflow.job assemble"
        " --folder={params.folder:q} --fingerprint {params.fingerprint} --log={log:q}"
