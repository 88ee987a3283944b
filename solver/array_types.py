"""The short name for an array of real numbers, which every layer uses."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
