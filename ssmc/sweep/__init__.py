"""What to run next, for one point and for a study, and the journal of what has run."""
