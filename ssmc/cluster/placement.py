"""Chooses where a study's batches run. Dask is imported only if that is on Dask."""

from pathlib import Path
from typing import Any

from ssmc.study import Study
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.pool import Pool, ThreadPool

__all__ = ["default_cluster", "start_pool"]

_FEW_POINTS = 4


def default_cluster(study: Study) -> ClusterSpec | None:
    """A local cluster; but a few points run as fast on threads, which start at once."""
    return None if study.size <= _FEW_POINTS else ClusterSpec()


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
