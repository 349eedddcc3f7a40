"""Running the points of a study in this process, on local processes or on a Dask cluster.

`dispatch` batches the points and retries them. It drives either pool, `processes` or `cluster`,
and both run `worker.run_batch` at the far end.
"""
