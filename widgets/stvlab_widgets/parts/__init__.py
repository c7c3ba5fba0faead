"""What every lab is built from. docs/writing-a-lab.md shows how the parts fit together."""

from stvlab_widgets.parts.analysis import Analysis, Opens
from stvlab_widgets.parts.ballot_builder import BallotBuilder
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.lab import Lab, ModelLab
from stvlab_widgets.parts.layout import Text, column, replace_children, row, set_visible, styled
from stvlab_widgets.parts.pane import Pane
from stvlab_widgets.parts.player import FULL_SPEED, Player
from stvlab_widgets.parts.view import View

__all__ = ["Analysis", "BallotBuilder", "Controls", "Lab", "ModelLab", "Opens", "Pane", "Player"]
__all__ += ["FULL_SPEED", "Text", "View"]
__all__ += ["column", "replace_children", "row", "set_visible", "styled"]
