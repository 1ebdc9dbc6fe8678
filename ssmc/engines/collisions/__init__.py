"""What both engines know of collisions: rates over the energy, outcomes, and Pauli blocking."""
