"""`ssmc check --cluster`."""

from contextlib import closing
from pathlib import Path

from ssmc.inputs.errors import InputError
from ssmc.output.folder import default_path
from ssmc.study import Study
from ssmc.study.cluster import BATCH_SYSTEMS
from ssmc.sweep.errors import RunError
from ssmc.workflow.display import duration, say

__all__ = ["check_cluster"]


def check_cluster(study: Study, out: Path | None) -> None:
    """Say how one small job fares, stage by stage. Raises if it fails one."""
    if study.cluster is None or study.cluster.kind not in BATCH_SYSTEMS:
        cure = "Add, say, 'cluster: slurm' to it; pbs, sge and lsf are the others."
        raise InputError("the study names no batch system to try", cure, key="--cluster")
    from ssmc.cluster.trial import STAGES, try_job

    spec = study.cluster
    folder = (out or default_path(study.name)).expanduser().absolute()
    say(
        f"Submitting a {spec.kind} job of one core. It may wait {duration(spec.patience)} in the "
        "queue; Ctrl-C withdraws it."
    )
    width = max(map(len, STAGES))
    with closing(try_job(study, spec, folder)) as findings:
        for finding in findings:
            answer = "yes" if finding.passed else "NO"
            say(f"  {finding.stage:<{width}}  {answer}: {finding.detail}")
    if not finding.passed:
        raise RunError(f"The cluster is not ready for this study: see '{finding.stage}' above.")
    say("The cluster is ready for this study.")
