"""Bands over the whole zone: from files, from models, or from a function."""
