"""Election night: a forecast from the units declared so far."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from stvlab.core.errors import InputError
from stvlab.transitions import Forecast
from stvlab.transitions.charts.ranges import ForecastChart
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.transitions.settings import model_code
from stvlab_widgets.transitions.view import View

if TYPE_CHECKING:
    from stvlab_widgets.transitions.lab import TransitionLab

_STARTS = 2


class NightView(View):
    def __init__(self, lab: "TransitionLab") -> None:
        super().__init__(lab)
        self._code = ""
        orders = {f"Highest: {label}": trait for label, trait in lab.trait_names.items()}
        enough = math.ceil(300 * (lab.returns.before.shape[1] + 1) / len(lab.returns))
        self.controls = Controls(lab, self.refresh)
        slider = self.controls.slider("declared", "Declared (%)", min(max(10, enough), 100), 1, 100)
        slider.layout.width = "420px"
        order = self.controls.choice("order", "First to declare", "", {"At random": ""} | orders)
        order.layout.width = "230px"
        self._charts = [ForecastChart("seats"), ForecastChart("shares")]
        self._lay_out(self.controls.widget, *(chart.figure for chart in self._charts))

    def refresh(self) -> None:
        returns, seed, order = self.lab.chosen, self.lab.seed, self.controls["order"]
        model = replace(self.lab.settings.model, method="direct")
        count = math.ceil(self.controls["declared"] * len(returns) / 100)
        if order:
            first = returns.traits.nlargest(count, order)
            picking = f"nlargest({count}, {order!r})"
        else:
            first = returns.traits.sample(frac=1, random_state=seed).head(count)
            picking = f"sample(frac=1, random_state={seed}).head({count})"

        def work() -> Forecast | InputError:
            try:
                declared = returns.select(first.index)
                fit = model.fit(declared, starts=_STARTS, seed=seed, progress=False)
                return fit.forecast(returns, seed=seed)
            except InputError as error:
                return error

        def done(forecast: Forecast | InputError) -> None:
            if isinstance(forecast, InputError):
                # Early in the night this is no mistake, so it is not shown as one.
                self.story.text = f"No new forecast yet: slide on. {forecast}"
                return
            self._show(forecast)
            self._code = (
                f"declared = returns.select(returns.traits.{picking}.index)\n"
                f"early = {model_code(model)}.fit(declared, starts={_STARTS}, seed={seed})\n"
                f"forecast = early.forecast(returns, seed={seed})\n"
            )

        self.lab._background("night", work, done, "Forecasting")

    def code(self) -> str:
        return self._code

    def _show(self, forecast: Forecast) -> None:
        for chart in self._charts:
            chart.draw(forecast)
        leader = forecast.seats["estimate"].idxmax()
        seats, total = forecast.seats.loc[leader], forecast.declared + forecast.pending
        if not forecast.pending:
            self.story.text = f"All {total:,} units are in: {leader} won {seats['actual']:,.0f}."
            return
        self.story.text = (
            f"{forecast.declared:,} of {total:,} units have declared, and {leader} has won "
            f"{seats['declared']:,.0f} of them. Fitting the rates to those alone, and applying "
            f"them to the others' first election, gives it {seats['low']:,.0f} to "
            f"{seats['high']:,.0f} seats in the end. It really won {seats['actual']:,.0f}. "
            + " ".join(forecast.notes)
        )
