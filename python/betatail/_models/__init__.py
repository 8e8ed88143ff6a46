"""Parametric models of tail dependence, with exact samplers."""

from betatail._models.asymmetric_logistic import AsymmetricLogistic
from betatail._models.base import Model
from betatail._models.brown_resnick import BrownResnick
from betatail._models.clayton import Clayton
from betatail._models.extremal_t import ExtremalT
from betatail._models.husler_reiss import HuslerReiss
from betatail._models.logistic import Logistic
from betatail._models.max_linear import MaxLinear

__all__ = [
    "AsymmetricLogistic",
    "BrownResnick",
    "Clayton",
    "ExtremalT",
    "HuslerReiss",
    "Logistic",
    "MaxLinear",
    "Model",
]
