"""Vector types and compilation, for every engine's kernel."""
