from .binomial_sums import search_terms as search_terms
from .coefficients import coefficient as coefficient
from .formula_cases import linear_on_classes as linear_on_classes
