"""`yuremap score`: from a file of responses to intensities, with no database."""

from typing import Any

import click


@click.command()
@click.argument("responses")
@click.option("--questionnaire", metavar="FILE", help="A questionnaire file. Default: the standard form.")
@click.option("--coefficients", metavar="FILE", help="A coefficient file or table. Default: Kobe 1995.")
@click.option(
    "--districts",
    metavar="PATH",
    multiple=True,
    help="Shapefiles (zip or folder), GeoJSON or a list, to place points and addresses and draw districts.",
)
@click.option(
    "--by", type=click.Choice(["response", "district", "mesh1km", "mesh500m", "mesh250m"]), default="response"
)
@click.option("--min-responses", type=click.IntRange(1), default=3, help="Scored responses an area needs.")
@click.option("--min-items", type=click.IntRange(1), default=5, help="Counted answers a response needs.")
@click.option("--skip-invalid", is_flag=True, help="Report bad rows and score the others.")
@click.option("--encoding", help="The text file's encoding. Default: detected.")
@click.option(
    "--format", "output_format", type=click.Choice(["table", "csv", "json", "geojson"]), default="table"
)
@click.option("--plot", metavar="FILE", help="Draw the result to a PNG, SVG or PDF file.")
def score(**options: Any) -> None:
    """Score a CSV file or workbook of responses."""
    from yuremap.cli._scoring_run import ScoreOptions, run

    run(ScoreOptions(**options))
