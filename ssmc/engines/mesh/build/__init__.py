"""From a dispersion to its mesh. This is done once, and cached."""
