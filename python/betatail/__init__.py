"""How likely are several things to be extreme together?

Estimates of the stable tail dependence function through the empirical beta copula, with bootstrap intervals,
bias corrections and model fitting. Start from `JointTail` for the chance of an event, and from
`EmpiricalTail` for the dependence in the limit.
"""

# Before the core, which would turn Ctrl-C during this slow import into an ImportError.
import numpy as _numpy  # noqa: F401

from betatail import _core, plot
from betatail._base.warning import BetatailWarning
from betatail._estimator.correction import Correction
from betatail._files.api import read
from betatail._fit import Comparison, FitResult, compare, fit
from betatail._interface.copula import EmpiricalCopula
from betatail._interface.grid import JointGrid
from betatail._interface.joint import JointTail
from betatail._interface.margins import Margin
from betatail._interface.response import Response
from betatail._interface.tail import EmpiricalTail
from betatail._kernel.incomplete_beta import betainc, betaincc
from betatail._kernel.smooth import beta_smooth
from betatail._models import (
    AsymmetricLogistic,
    BrownResnick,
    Clayton,
    ExtremalT,
    HuslerReiss,
    Logistic,
    MaxLinear,
)
from betatail._paths import get_cmake_dir, get_include
from betatail._ranks.ranks import pseudo_observations, ranks
from betatail._result.bootstrap_result import BootstrapResult, Interval
from betatail._result.check import Check
from betatail._result.diagnostics import Diagnostics
from betatail._result.estimate import Estimate

__version__ = _core.version

__all__ = [
    "AsymmetricLogistic",
    "BetatailWarning",
    "BootstrapResult",
    "BrownResnick",
    "Check",
    "Clayton",
    "Comparison",
    "Correction",
    "Diagnostics",
    "EmpiricalCopula",
    "EmpiricalTail",
    "Estimate",
    "ExtremalT",
    "FitResult",
    "HuslerReiss",
    "Interval",
    "JointGrid",
    "JointTail",
    "Logistic",
    "Margin",
    "MaxLinear",
    "Response",
    "beta_smooth",
    "betainc",
    "betaincc",
    "compare",
    "fit",
    "get_cmake_dir",
    "get_include",
    "plot",
    "pseudo_observations",
    "ranks",
    "read",
]
