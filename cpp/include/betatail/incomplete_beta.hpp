// The regularised incomplete beta function and its complement.
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <betatail/detail/special/beta_density.hpp>
#include <betatail/detail/special/beta_tails.hpp>

#include <cmath>
#include <locale>
#include <sstream>
#include <stdexcept>

namespace betatail {
namespace detail {

[[noreturn]] inline void refuse_beta_argument(const char* requirement, double value, const char* remedy) {
  std::ostringstream message;
  message.imbue(std::locale::classic());
  message.precision(value > 1 && value < 1 + 1e-14 ? 17 : 15);  // so that 1 + 2e-16 does not show as 1
  message << requirement << ", got " << (std::isnan(value) ? std::abs(value) : value) << "; " << remedy;
  throw std::domain_error(message.str());
}

// Written so that NaN fails.
inline void check_beta_arguments(double a, double b, double x) {
  if (!(a > 0 && std::isfinite(a))) {
    refuse_beta_argument("a must be finite and positive", a, "pass a shape parameter above 0");
  }
  if (!(b > 0 && std::isfinite(b))) {
    refuse_beta_argument("b must be finite and positive", b, "pass a shape parameter above 0");
  }
  if (!(x >= 0 && x <= 1)) {
    refuse_beta_argument("x must lie in [0, 1]", x,
                         "pass a probability, and clip it if rounding took it outside");
  }
}

}  // namespace detail

/// I_x(a, b), the probability that a Beta(a, b) variable is at most x.
/// Throws std::domain_error unless a and b are finite and positive and x lies in [0, 1].
inline double betainc(double a, double b, double x) {
  detail::check_beta_arguments(a, b, x);
  return detail::beta_tails(a, b, x).lower;
}

/// 1 - I_x(a, b), with full relative accuracy also where it is tiny. Throws as betainc does.
inline double betaincc(double a, double b, double x) {
  detail::check_beta_arguments(a, b, x);
  return detail::beta_tails(a, b, x).upper;
}

}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
