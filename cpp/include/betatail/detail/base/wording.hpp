// Numbers as the sentences of doubts show them.
#pragma once

#include <betatail/detail/base/checks.hpp>

#include <iomanip>
#include <string>

namespace betatail::detail {

inline std::string decimals(double value, int places) {
  return text(std::fixed, std::setprecision(places), value);
}

inline std::string digits(double value, int significant = 6) {
  return text(std::setprecision(significant), value);
}

/// "1 row", "2 rows".
inline std::string counted(Index count, const char* noun) {
  return text(count, " ", noun, count == 1 ? "" : "s");
}

/// A count among the numbers of a doubt.
inline double number(Index count) { return static_cast<double>(count); }

}  // namespace betatail::detail
