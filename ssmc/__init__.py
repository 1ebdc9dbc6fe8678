"""Self-scattering Monte Carlo for charge transport in bulk semiconductors."""

from ssmc.api import fit, in_usual_units, open, run
from ssmc.inputs.errors import InputError

__all__ = ["InputError", "__version__", "fit", "in_usual_units", "open", "run"]
__version__ = "0.1.0"
