"""From sums to estimates, errors and verdicts; when to stop. Pure functions."""
