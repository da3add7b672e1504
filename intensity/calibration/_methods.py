"""Each method in two stages: what the responses alone give, and then the fit to stations."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from intensity.calibration import _anchor, _ordinal
from intensity.calibration._conditions import References, with_estimated_factors
from intensity.calibration._pool import Pool
from intensity.calibration._results import Method
from intensity.calibration._rows import choice_orders
from intensity.calibration._table_fit import TableFit
from intensity.calibration._targets import Targets
from intensity.questionnaire import CoefficientSet

Finish = Callable[[Targets], CoefficientSet]

NEEDS_STATIONS = (Method.ORDINAL, Method.STATIONS)
FEWEST_RESPONSES = {Method.ORDINAL: 200, Method.STATIONS: 30, Method.ANCHOR: 100, Method.CONDITIONS: 100}
# Beyond this the table's station-free parts are known far better than the stations can place them.
_MOST_RESPONSES = 100_000


@dataclass(frozen=True)
class Recipe:
    method: Method
    references: References
    anchor: str

    def prepare(self, learn_from: Pool, near_stations: Pool) -> Finish:
        """The targets of the second stage number their rows in `near_stations`."""
        learn_from = learn_from.at_most(_MOST_RESPONSES)
        orders = choice_orders(learn_from)
        if self.method is Method.ORDINAL:
            return _ordinal.OrdinalFit(
                near_stations, _ordinal.fit_model(learn_from, orders, self.references)
            ).fit
        table = replace(learn_from.parent, model=None, accuracy=None)
        if self.method is Method.ANCHOR:
            table = _anchor.equate(learn_from, orders, self.anchor)
        table = with_estimated_factors(learn_from, table, self.references)
        return (
            TableFit(near_stations, table, orders).fit if self.method is Method.STATIONS else lambda _: table
        )
