"""What each lesson asks, a file for each. A file ends with ``LESSON = Lesson(...)``."""
