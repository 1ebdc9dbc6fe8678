"""Fitting a material's parameters to measurements."""
