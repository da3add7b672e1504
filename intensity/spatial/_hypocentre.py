"""Where an earthquake began."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from intensity.spatial._positions import on_globe_km


@dataclass(frozen=True)
class Hypocentre:
    latitude: float
    longitude: float
    depth_km: float

    @classmethod
    def if_known(
        cls, latitude: float | None, longitude: float | None, depth_km: float | None
    ) -> "Hypocentre | None":
        return (
            None
            if latitude is None or longitude is None or depth_km is None
            else cls(latitude, longitude, depth_km)
        )

    def distance_km(
        self, latitude: NDArray[np.float64], longitude: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        epicentre = on_globe_km(np.array([self.latitude]), np.array([self.longitude]))
        return np.asarray(
            np.hypot(np.linalg.norm(on_globe_km(latitude, longitude) - epicentre, axis=1), self.depth_km)
        )
