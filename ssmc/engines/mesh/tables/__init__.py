"""From a mesh and its rates to the tables of one run."""
