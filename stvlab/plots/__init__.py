"""Bokeh charts of ballots, counts and fits. Results draw them with ``.plot()``; labs reuse them."""
