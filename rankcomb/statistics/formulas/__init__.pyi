from .generating import generating_function as generating_function
from .proved_moments import proved_moment as proved_moment
