from .claims import Printed as Printed
from .claims import listed as listed
from .claims import read_statement as read_statement
from .claims import read_statements as read_statements
from .claims import restricted as restricted
from .claims import sympy_symbols as sympy_symbols
from .statements import Statement as Statement
from .termination import refuse_if_endless as refuse_if_endless
