"""What each lesson asks, a file for each. A file ends with ``LESSON = Lesson(...)``."""

# In Dublin North 2002: the party's three candidates, and the two whom Kennedy's votes elect.
FIANNA_FAIL = ["Jim Glennon", "Michael Kennedy", "G.V. Wright"]
KENNEDYS_MATES = ["Jim Glennon", "G.V. Wright"]
