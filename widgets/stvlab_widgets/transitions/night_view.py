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
        wanted = math.ceil(self.controls["declared"] * len(returns) / 100)
        if order:
            queue = returns.traits.sort_values(order, ascending=False, kind="stable").index
            ordering = f'sort_values({literal(order)}, ascending=False, kind="stable")'
        else:
            queue = returns.traits.sample(frac=1, random_state=seed).index
            ordering = f"sample(frac=1, random_state={seed})"

        def work(_: object) -> Forecast:
            count = wanted
            while True:
                try:
                    declared = returns.select(queue[:count])
                    fit = model.fit(declared, starts=_STARTS, seed=seed, progress=False)
                    return fit.forecast(returns, seed=seed)
                except InputError:
                    # Too few units is no mistake early in the night: wait for more of them.
                    if count >= len(queue):
                        raise
                    count += 1 + count // 10

        def done(forecast: Forecast) -> None:
            early = "No new forecast yet: this is the first that the model can make. "
            self._tell(forecast, early * (forecast.declared > wanted))
            self.reproduce(
                f"queue = returns.traits.{ordering}.index\n"
                f"declared = returns.select(queue[:{forecast.declared}])\n"
                f"early = {literal(model)}.fit(declared, starts={_STARTS}, seed={seed})\n"
                f"forecast = early.forecast(returns, seed={seed})\n",
                forecast=forecast,
            )

        self.work(work, done, "Forecasting")

    def _tell(self, forecast: Forecast, opening: str) -> None:
        for chart in self._charts:
            chart.draw(forecast)
        leader = forecast.seats["estimate"].idxmax()
        seats, total = forecast.seats.loc[leader], forecast.declared + forecast.pending
        if not forecast.pending:
            self.say(
                "", f"{opening}All {total:,} units are in: {leader} won {seats['actual']:,.0f}."
            )
            return
        self.say(
            "",
            f"{opening}{forecast.declared:,} of {total:,} units have declared, and {leader} has "
            f"won {seats['declared']:,.0f} of them. Fitting the rates to those alone, and applying "
            f"them to the others' first election, gives it {seats['low']:,.0f} to "
            f"{seats['high']:,.0f} seats in the end. It really won {seats['actual']:,.0f}.",
            forecast.notes,
        )
