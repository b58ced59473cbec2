"""Lays a part of the globe flat, with its coasts and borders.

land.npz holds Natural Earth's countries at 1:50 million (public domain), as scripts/pack_land.py writes them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from importlib import resources

import numpy as np

from ..._typing import Floats

WIDTH = 860
_TALLEST, _FLATTEST, _MARGIN = 720, 300, 44
_KM_A_DEGREE = 111.195
_FINEST_LAND = 0.25  # Kilometres a pixel. Any closer, and the coarse coast would put ports out at sea.


@dataclass(frozen=True)
class Projection:
    """Equirectangular, true to scale at the middle latitude."""

    latitude: float
    longitude: float
    scale: float
    """Pixels for a degree of latitude."""
    height: int

    @classmethod
    def from_sites(cls, latitudes: Floats, longitudes: Floats) -> Projection:
        """The closest view that holds them all, across the 180th meridian if that is closer."""
        around = np.sort(longitudes % 360)
        gaps = np.diff(around, append=around[0] + 360)
        across, up = 360 - float(gaps.max()), float(np.ptp(latitudes))
        latitude, longitude = float(latitudes.min()) + up / 2, float(around[gaps.argmax()]) - across / 2
        wide = across * math.cos(math.radians(latitude))
        scale = min((WIDTH - 4 * _MARGIN) / max(wide, 1e-4), (_TALLEST - 2 * _MARGIN) / max(up, 1e-4))
        return cls(latitude, longitude, scale, max(round(up * scale) + 2 * _MARGIN, _FLATTEST))

    def locate(self, latitudes: Floats, longitudes: Floats) -> Floats:
        """A row of x and y for each point."""
        return self._project(latitudes, (longitudes - self.longitude + 180) % 360 - 180)

    def measure_ruler(self) -> tuple[float, float]:
        """A round number of kilometres, and its length in pixels."""
        most = 130 / self.scale * _KM_A_DEGREE
        power = 10.0 ** math.floor(math.log10(most))
        kilometres = next(power * factor for factor in (5, 2, 1) if power * factor <= most)
        return kilometres, round(kilometres / _KM_A_DEGREE * self.scale, 1)

    def outline_land(self) -> str:
        """The countries in view, as an SVG path. Empty for a close view."""
        if _KM_A_DEGREE / self.scale < _FINEST_LAND:
            return ""
        with resources.files(__package__).joinpath("land.npz").open("rb") as file, np.load(file) as land:
            rings = np.split(land["steps"] / land["steps_a_degree"], land["lengths"].cumsum()[:-1], axis=1)
        outlines = []
        for longitudes, latitudes in (ring.cumsum(axis=1) for ring in rings):
            east = longitudes - self.longitude
            points = self._project(latitudes, east - 360 * round(east.mean() / 360))
            outlines.append(self._trace(points))
        return "".join(outlines)

    def _project(self, latitudes: Floats, east: Floats) -> Floats:
        x = WIDTH / 2 + east * math.cos(math.radians(self.latitude)) * self.scale
        return np.column_stack([x, self.height / 2 - (latitudes - self.latitude) * self.scale])

    def _trace(self, points: Floats) -> str:
        """Whole pixels, with what lies out of view pressed onto a frame just outside it."""
        corners = np.clip(points, -9, [WIDTH + 9, self.height + 9]).round().astype(int)
        if np.ptp(corners, axis=0).min() < 3:
            return ""
        corners = corners[np.diff(corners // 2, axis=0, prepend=-99).any(axis=1)]
        steps = " ".join(f"{x} {y}" for x, y in np.diff(corners, axis=0).tolist())
        return f"M{corners[0, 0]} {corners[0, 1]}l{steps}z".replace(" -", "-")
