"""Working out what a table of ballots means: its columns, the evidence, and the judge."""
