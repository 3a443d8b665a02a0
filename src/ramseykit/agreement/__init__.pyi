from .budget import ErrorBudget as ErrorBudget
from .budget import error_budget as error_budget
from .maps import ValidityMap as ValidityMap
from .maps import validity_map as validity_map
from .verification import Verification as Verification
from .verification import verify as verify
