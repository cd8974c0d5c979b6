"""From an OpenStreetMap extract to the distances between stations, and the streets that join them."""

from gpu_psmsbr.readers.roads.distances import add_road_distances

__all__ = ["add_road_distances"]
