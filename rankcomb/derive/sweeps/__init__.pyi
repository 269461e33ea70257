from .grid_points import PointError as PointError
from .predicates import is_log_concave as is_log_concave
from .predicates import is_symmetric as is_symmetric
from .predicates import is_unimodal as is_unimodal
from .sweeps import sweep as sweep
from .sweeps import tabulate as tabulate
