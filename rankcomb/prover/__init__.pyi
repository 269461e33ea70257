from .checking import check_certificate as check_certificate
from .proving import prove as prove
from .verdict import Verdict as Verdict
