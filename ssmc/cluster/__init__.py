"""Where jobs run: Dask, batch systems, and the workers' lives. On the driver."""
