"""The text formats made for ballots: a reader, and where there is one a writer, for each."""
