"""Election night: a forecast from the units declared so far."""

import math
from dataclasses import replace

import ipywidgets as widgets

from stvlab.core.errors import InputError
from stvlab.core.source import literal
from stvlab.transitions import Forecast
from stvlab.transitions.charts.ranges import ForecastChart
from stvlab_widgets.parts import View
from stvlab_widgets.transitions.shared import assemble

_STARTS = 2


class NightView(View):
    label = "Election night"

    def build(self) -> widgets.Widget:
        self.player, returns, controls = None, self.lab.opened.data, self.controls
        orders = {f"Highest: {label}": trait for label, trait in self.lab.unit_traits.items()}
        enough = math.ceil(300 * (returns.before.shape[1] + 1) / len(returns))
        controls.slider("declared", "Declared (%)", min(max(10, enough), 100), (1, 100), width=420)
        controls.choice("order", "First to declare", "", {"At random": ""} | orders, width=230)
        self._charts = [ForecastChart("seats"), ForecastChart("shares")]
        return assemble(self, controls.widget, *(chart.figure for chart in self._charts))

    def load(self) -> None:
        analysis, order = self.lab.analysis, self.controls["order"]
        returns, seed, model = (
            analysis.data,
            analysis.seed,
            replace(analysis.model, method="direct"),
        )
        count = math.ceil(self.controls["declared"] * len(returns) / 100)
        if order:
            first = returns.traits.nlargest(count, order)
            picking = f"nlargest({count}, {literal(order)})"
        else:
            first = returns.traits.sample(frac=1, random_state=seed).head(count)
            picking = f"sample(frac=1, random_state={seed}).head({count})"

        def work(_: object) -> Forecast | InputError:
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
            self._tell(forecast)
            self.reproduce(
                f"declared = returns.select(returns.traits.{picking}.index)\n"
                f"early = {literal(model)}.fit(declared, starts={_STARTS}, seed={seed})\n"
                f"forecast = early.forecast(returns, seed={seed})\n",
                forecast=forecast,
            )

        self.work(work, done, "Forecasting")

    def _tell(self, forecast: Forecast) -> None:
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
