from stvlab_widgets.workbench.lab import Workbench

__all__ = ["Workbench"]
TOP_LEVEL = ("Workbench",)
