"""Running the points of a study on local processes or on a Dask cluster."""
