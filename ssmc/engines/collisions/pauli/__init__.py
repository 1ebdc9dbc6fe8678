"""Pauli blocking, as tables for the same kernel. The methods page derives it."""
