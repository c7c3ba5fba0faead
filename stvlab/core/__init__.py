"""What every other package stands on. It imports none of them, and nothing heavy by itself."""

__version__ = "0.1.0"
