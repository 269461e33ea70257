from .kruskal_wallis import kruskal_wallis_moment as kruskal_wallis_moment
from .moments import cumulant as cumulant
from .moments import edgeworth as edgeworth
from .moments import moment as moment
from .moments import total as total
from .range_sums import with_closed_ranges as with_closed_ranges
