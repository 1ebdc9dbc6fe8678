"""From finished sweeps to what device simulators read. In this folder, units are cm, V and s."""
