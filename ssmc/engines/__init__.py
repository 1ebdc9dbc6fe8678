"""An engine takes a point and a schedule, and returns named sums. On a worker."""
