"""Ballots in a table: telling its columns apart, and reading each layout."""
