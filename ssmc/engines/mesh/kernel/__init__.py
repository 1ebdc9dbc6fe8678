"""The compiled loop for full bands."""
