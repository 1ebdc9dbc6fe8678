"""Two full-band materials whose meshes are cheap, for all tests to share."""

from ssmc.validation.full_bands import cosine_band, silicon_valleys

COSINE = cosine_band(refinement=-1)
SILICON_VALLEYS = silicon_valleys()
