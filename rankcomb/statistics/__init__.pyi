from .linear import linear_statistic as linear_statistic
from .paths import path_statistic as path_statistic
from .permutations import permutation_statistic as permutation_statistic
from .sample_sizes import SampleSize as SampleSize
from .statistic import Statistic as Statistic
