"""Weighted least squares fits of the models to an estimated tail."""

from betatail._fit.api import fit, least_squares_model
from betatail._fit.comparison import Comparison
from betatail._fit.held_out import compare
from betatail._fit.result import FitResult, GoodnessOfFit

__all__ = ["Comparison", "FitResult", "GoodnessOfFit", "compare", "fit", "least_squares_model"]
