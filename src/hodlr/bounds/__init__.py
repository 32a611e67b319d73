"""Error bounds: those on peeling, known before any product is taken, and those found afterwards.

All norms are Frobenius norms.
"""

from ._a_posteriori import largest_probe_factor, optimality, probe_factor
from ._a_priori import (
    Products,
    SketchSizes,
    block_bound,
    expected_error_factor,
    gaussian_expectation,
    likely_error_factor,
    lower_bound,
    nystrom_perturbation,
    nystrom_products,
    nystrom_sizes,
    preset_sizes,
    regression_error,
    rsvd_perturbation,
    rsvd_products,
    rsvd_sizes,
    signed_rsvd_error_factor,
    signed_rsvd_sizes,
)
from ._error_factor import cheapest_nystrom_sizes, nystrom_error_factor

__all__ = [
    "Products",
    "SketchSizes",
    "block_bound",
    "cheapest_nystrom_sizes",
    "expected_error_factor",
    "gaussian_expectation",
    "largest_probe_factor",
    "likely_error_factor",
    "lower_bound",
    "nystrom_error_factor",
    "nystrom_perturbation",
    "nystrom_products",
    "nystrom_sizes",
    "optimality",
    "preset_sizes",
    "probe_factor",
    "regression_error",
    "rsvd_perturbation",
    "rsvd_products",
    "rsvd_sizes",
    "signed_rsvd_error_factor",
    "signed_rsvd_sizes",
]
