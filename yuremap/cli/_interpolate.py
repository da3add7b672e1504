"""`yuremap interpolate`: intensity between stations."""

import click

from intensity.errors import Message, located
from yuremap.cli._messages import say
from yuremap.cli._options import format_option, hypocentre_of, hypocentre_options, plot_option
from yuremap.cli._output import plot as draw
from yuremap.cli._output import print_rows


@click.command()
@click.argument("stations", metavar="STATIONS...", nargs=-1, required=True)
@hypocentre_options
@click.option("--at", "points", metavar="POINTS", required=True, help="A table with latitude and longitude.")
@format_option()
@plot_option
def interpolate(
    stations: tuple[str, ...],
    epicentre: str | None,
    depth_km: float | None,
    points: str,
    output_format: str,
    plot: str | None,
) -> None:
    """Estimate the intensity at each point from stations, by kriging.

    sd is that of a new observation there. A point far from every station is left blank.
    """
    from intensity import smoothing
    from intensity.formats._results import numbers
    from intensity.formats.points import read_places
    from intensity.formats.source import Source
    from intensity.spatial import Hypocentre
    from yuremap.cli._inputs import stations_at

    hypocentre = hypocentre_of(epicentre, depth_km)
    file = stations_at(stations)
    if hypocentre is None and file.event:
        hypocentre = Hypocentre.if_known(file.event.latitude, file.event.longitude, file.event.depth_km)
    latitude, longitude, notes = read_places(Source.from_path(points))
    with located(file=", ".join(stations)):
        field = smoothing.interpolate(file.stations, latitude, longitude, hypocentre=hypocentre)
    say(*notes, Message("Estimates between stations, not observations."), *field.notes)
    if plot:
        from intensity.figures._field import draw_interpolated

        draw(plot, draw_interpolated, file.stations, latitude, longitude, field)
    rows = zip(
        latitude.tolist(), longitude.tolist(), numbers(field.intensity), numbers(field.sd), strict=True
    )
    print_rows(
        ("latitude", "longitude", "intensity", "sd"), rows, output_format, {"latitude": 4, "longitude": 4}
    )
