from .inversion import integrated_cdf as integrated_cdf
from .lehmann import exact_lehmann_cdf as exact_lehmann_cdf
from .lehmann import lehmann_cdf as lehmann_cdf
from .scoring import Scoring as Scoring
