"""What the route with no code needs besides the labs: the class's ballots, and paper."""

from stvlab_widgets.classroom.class_lab import ClassLab
from stvlab_widgets.classroom.pack import PaperPack
from stvlab_widgets.classroom.printing import specimen_paper

__all__ = ["ClassLab", "PaperPack", "specimen_paper"]
TOP_LEVEL = ("ClassLab", "PaperPack")
