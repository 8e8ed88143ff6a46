"""Weighted least squares fits of the models to an estimated tail."""

from betatail._fit.api import fit, least_squares_model
from betatail._fit.result import FitResult, GoodnessOfFit

__all__ = ["FitResult", "GoodnessOfFit", "fit", "least_squares_model"]
