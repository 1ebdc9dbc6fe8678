"""The engine for Kane valleys."""
