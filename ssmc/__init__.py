"""Self-scattering Monte Carlo for charge transport in bulk semiconductors."""

from ssmc.api import fit, open, run
from ssmc.inputs.errors import InputError

__all__ = ["InputError", "__version__", "fit", "open", "run"]
__version__ = "0.1.0"
