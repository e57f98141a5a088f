"""Compressor maps, operating points, and the set points that take the least power."""

from linepack.hydraulics.compressors.fitting import fit_maps, map_faults

__all__ = ["fit_maps", "map_faults"]
