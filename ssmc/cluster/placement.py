"""Chooses where a study's batches run. Dask is imported only if that is on Dask."""

from pathlib import Path
from typing import Any

from ssmc.study import Study
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.pool import Pool, ThreadPool

__all__ = ["start_for_workflow", "start_pool"]

# Worker processes take seconds to start. Beyond these, that costs less than sharing the GIL does.
_MOST_RUNS, _MOST_CORES = 100, 8


def start_for_workflow(study: Study, cores: int, scratch: Path, log: Path) -> Pool:
    """The study's cluster, or else the local one that ends the sweep soonest."""
    runs = study.size * (1 + study.settings.gamma_runs)
    if study.cluster or runs > _MOST_RUNS or min(cores, runs) > _MOST_CORES:
        return start_pool(study.cluster or ClusterSpec(), cores, None, scratch, log)
    from ssmc.cluster.in_driver import start_in_driver

    return start_in_driver(cores, scratch)


def start_pool(
    cluster: ClusterSpec | None,
    cores: int,
    client: Any = None,
    scratch: Path | None = None,
    log: Path | None = None,
) -> Pool:
    """The workers of `client`, or else those of `cluster`, or else threads."""
    if client is not None:
        from ssmc.cluster.dask_pool import DaskPool

        return DaskPool(client, (cluster or ClusterSpec()).patience)
    if cluster is None:
        return ThreadPool(cores)
    from ssmc.cluster.start import start_cluster

    return start_cluster(cluster, cores, scratch, log)
