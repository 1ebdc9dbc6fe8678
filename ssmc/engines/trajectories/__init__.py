"""What the kernels share: trajectories in lanes, their windows of time, and their tallies."""
