# The dependencies of pyproject.toml, for conda. Add ssmc itself with `pip install --no-deps .`
name: ssmc
channels:
  - conda-forge
  - bioconda
dependencies:
  - python>=3.11
  - pip
  - cloudpickle>=3
  - cryptography>=43
  - dask>=2025.4
  - dask-jobqueue>=0.9
  - distributed>=2025.4
  - filelock>=3.12
  - fonttools>=4.43
  - jinja2>=3.1
  - markupsafe>=2
  - matplotlib>=3.9
  - msgpack-python>=1
  - numba>=0.61
  - numcodecs>=0.14
  - numpy>=2
  - pandas>=2.2.2
  - psutil>=6
  - pydantic>=2.10
  - pyyaml>=6
  - rich>=13
  - scipy>=1.14
  - snakemake>=9.11
  - snakemake-executor-plugin-slurm>=2.1
  - spglib>=2.7
  - threadpoolctl>=3.5
  - typer>=0.16
  - xarray>=2025.6
  - zarr>=3.1
