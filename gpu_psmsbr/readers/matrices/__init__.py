"""Tables of travel costs and times: from a file, into the order of the nodes, and held against the coordinates."""

from gpu_psmsbr.readers.matrices.files import read_legs
from gpu_psmsbr.readers.matrices.grids import json_matrix

__all__ = ["json_matrix", "read_legs"]
