"""Real stations, each predicted from all the others, with the whole fit made again for each.

python -m benchmarks.leave_one_out STATIONS LATITUDE LONGITUDE DEPTH_KM
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from intensity.formats.source import Source
from intensity.formats.stations import read_stations
from intensity.smoothing import interpolate
from intensity.spatial import Hypocentre
from intensity.stations import Station

_Z_90 = 1.645


def _error_and_sd(stations: list[Station], hypocentre: Hypocentre, number: int) -> tuple[float, float]:
    own, others = stations[number], stations[:number] + stations[number + 1 :]
    field = interpolate(others, np.array([own.latitude]), np.array([own.longitude]), hypocentre=hypocentre)
    return field.intensity[0] - own.intensity, field.sd[0]


def main(path: str, *origin: str) -> None:
    stations = [
        s for s in read_stations([Source.from_path(path)]).stations if s.latitude and s.intensity is not None
    ]
    predict = partial(_error_and_sd, stations, Hypocentre(*map(float, origin)))
    with ProcessPoolExecutor(2) as pool:
        error, sd = np.array(list(pool.map(predict, range(len(stations)), chunksize=20))).T
    known = ~np.isnan(error)
    print(f"{known.sum()} of {len(stations)} stations predicted")
    print(f"RMSE {np.sqrt(np.mean(error[known] ** 2)):.3f}, bias {error[known].mean():+.3f}")
    print(f"90% intervals hold {np.mean(np.abs(error[known]) <= _Z_90 * sd[known]):.1%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
