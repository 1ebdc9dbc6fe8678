"""Bands from the files of first-principles programs. A source holds only paths and hashes."""
