"""What other codes and textbooks call our keys. These are suggested, never read."""

__all__ = ["SYNONYMS"]

SYNONYMS = {
    # Studies
    "field": "electric_field e_field e f applied_field field_strength bias",
    "field_direction": "electric_field_direction e_direction direction orientation",
    "magnetic_field": "b b_field magnetic_induction",
    "magnetic_field_direction": "b_direction b_field_direction",
    "doping": "n nd na ni concentration density impurity_density impurity_concentration "
    "impurities donors donor_density acceptors",
    "carrier_density": "carrier_concentration electron_density electron_concentration",
    "carriers": "carrier carrier_type holes",
    "statistics": "degenerate degeneracy pauli pauli_blocking",
    "temperature": "t temp lattice_temperature",
    "material": "semiconductor preset",
    "trajectories": "particles n_particles num_particles electrons samples ensemble",
    "duration": "time t_max simulation_time total_time",
    "burn_in": "warm_up equilibration thermalisation",
    "precision": "accuracy tolerance error",
    "gamma": "γ self_scattering self_scattering_rate",
    "seed": "random_seed rng",
    "set": "parameters overrides sweep",
    "disable": "exclude without off",
    # Ranges
    "from": "start min begin first",
    "to": "stop max end last",
    "points": "n num count steps",
    "step": "by increment delta",
    # Materials
    "kind": "type model",
    "extends": "base preset",
    "bands": "band_structure dispersion",
    "sstar": "s* s_star",
    "mechanisms": "scattering",
    "mass": "effective_mass m m_eff",
    "nonparabolicity": "alpha α",
    "permittivity": "dielectric_constant static_dielectric_constant epsilon eps eps_0 eps_s",
    "optical_permittivity": "high_frequency_dielectric_constant epsilon_inf eps_inf",
    "density": "mass_density rho",
    "sound_speed": "sound_velocity speed_of_sound",
    "phonon_energy": "energy frequency phonon_frequency phonon_temperature hbar_omega",
    "band_edge": "cbm conduction_band_minimum energy_offset",
    # Clusters
    "queue": "partition",
    "walltime": "time time_limit",
    "cores": "cpus threads",
    "jobs": "nodes",
    "account": "project",
}
