"""Each model as a family to search."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from betatail import _models
from betatail._fit.families.asymmetric_logistic import AsymmetricLogisticFamily
from betatail._fit.families.base import Family
from betatail._fit.families.brown_resnick import BrownResnickFamily
from betatail._fit.families.exchangeable import ClaytonFamily, LogisticFamily
from betatail._fit.families.extremal_t import ExtremalTFamily
from betatail._fit.families.husler_reiss import HuslerReissFamily
from betatail._fit.families.max_linear import MaxLinearFamily
from betatail._fit.targets import Target

_FAMILIES: dict[type[_models.Model], Callable[[Any, Target], Family]] = {
    _models.Logistic: LogisticFamily,
    _models.AsymmetricLogistic: AsymmetricLogisticFamily,
    _models.Clayton: ClaytonFamily,
    _models.MaxLinear: MaxLinearFamily,
    _models.BrownResnick: BrownResnickFamily,
    _models.HuslerReiss: HuslerReissFamily,
    _models.ExtremalT: ExtremalTFamily,
}


def family_of(model: _models.Model, target: Target) -> Family:
    return next(family for kind, family in _FAMILIES.items() if isinstance(model, kind))(model, target)
