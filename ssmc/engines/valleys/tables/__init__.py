"""From a point's physics to the arrays that the kernel reads."""
