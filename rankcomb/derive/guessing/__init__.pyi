from .conjectures import Guess as Guess
from .guessing import guess as guess
