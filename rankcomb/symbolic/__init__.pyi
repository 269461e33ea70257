from .conversion import parse as parse
from .functions import cumulative_partition_gf as cumulative_partition_gf
from .functions import partition_gf as partition_gf
from .functions import qbinomial as qbinomial
from .functions import qpochhammer as qpochhammer
from .functions import rank_sum_gf as rank_sum_gf
