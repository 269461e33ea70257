from .linear_statistics import linear_statistic as linear_statistic
from .path_statistics import path_statistic as path_statistic
from .permutation_statistics import permutation_statistic as permutation_statistic
from .sample_sizes import SampleSize as SampleSize
from .statistic import Statistic as Statistic
