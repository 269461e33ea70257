from .loading import load_papers as load_papers
from .paper import Paper as Paper
from .printed import Tolerance as Tolerance
from .results import Audit as Audit
from .results import Figure as Figure
from .results import Result as Result
