from .lattices import hasse as hasse
from .lattices import switzer_grid as switzer_grid
from .laws import approximation_errors as approximation_errors
from .laws import approximations as approximations
from .laws import distribution as distribution
from .laws import unequal_spreads as unequal_spreads
from .power import power_curves as power_curves
