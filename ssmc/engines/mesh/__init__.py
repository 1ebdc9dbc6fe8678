"""The engine for full bands, on a mesh over the zone."""
