from .contour import ContourTails as ContourTails
from .contour import fraction_from_log as fraction_from_log
from .scores import Scores as Scores
from .subsets import SubsetSumTails as SubsetSumTails
