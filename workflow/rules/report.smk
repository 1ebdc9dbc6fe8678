rule plot:
    """Draw one share of the figures."""
    input:
        table=stamps.table,
    output:
        figures=report(
            directory(str(stamps.figures("{part}"))),
            patterns=["{figure}.png"],
            category="Figures",
            labels={"figure": "{figure}"},
        ),
    log:
        folder.log("plot-{part}"),
    wildcard_constraints:
        part=r"\d+",
    conda:
        "../../environment.yml"
    resources:
        python=PYTHON,
    params:
        folder=lambda _: str(folder.path),
        fingerprint=session.fingerprint,
    shell:
        "{resources.python:q} -m ssmc.workflow.job plot --part {wildcards.part}"
        " --folder={params.folder:q} --fingerprint {params.fingerprint} --log={log:q}"


rule write_report:
    """Write report.html, and put the figures in figures/."""
    input:
        table=stamps.table,
        figures=[stamps.figures(part) for part in range(FIGURE_PARTS)],
    output:
        done=stamps.done,
        page=report(str(folder.report), category="Results"),
    log:
        folder.log("report"),
    conda:
        "../../environment.yml"
    resources:
        python=PYTHON,
    params:
        folder=lambda _: str(folder.path),
        fingerprint=session.fingerprint,
    shell:
        "{resources.python:q} -m ssmc.workflow.job report"
        " --folder={params.folder:q} --fingerprint {params.fingerprint} --log={log:q}"
