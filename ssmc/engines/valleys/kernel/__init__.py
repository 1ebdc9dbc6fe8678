"""The lane-vectorised trajectory kernel. It sees arrays only, and knows no material."""
