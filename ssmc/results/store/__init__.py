"""Results on disk: the Zarr store and the summary table."""

from ssmc.results.store.summary import summary_rows, write_summary
from ssmc.results.store.zarr_store import flights_dataset, open_store, write_store

__all__ = ["flights_dataset", "open_store", "summary_rows", "write_store", "write_summary"]
