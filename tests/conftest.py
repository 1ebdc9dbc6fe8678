"""Also puts this folder on the import path, for `kit`, `running` and `reference_sampler`."""

import pytest

pytest.register_assert_rewrite("kit")
