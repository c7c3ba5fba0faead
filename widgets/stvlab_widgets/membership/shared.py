"""What the views share. Each lasts while the ballots and the number of profiles do."""

HEIGHT = 320
# For a chart with a line of text under it.
SHORT = HEIGHT - 24
