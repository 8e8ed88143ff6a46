// Whether a column's least or greatest value stands for a missing one.
#pragma once

#include <betatail/detail/tables/column_scan.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>
#include <limits>
#include <locale>
#include <optional>
#include <sstream>

namespace betatail::detail {

/// Whether `value` is `code`, perhaps after it was stored in single precision.
inline bool is_stored_as(double value, double code) {
  if (value == code) return true;
  return std::abs(code) <= std::numeric_limits<float>::max() &&
         value == static_cast<double>(static_cast<float>(code));
}

/// The code that files often hold, if `value` or its negative is one.
inline std::optional<double> usual_code(double value) {
  constexpr std::array codes{99.0,    99.9,    99.99,   999.0,    999.9,        999.99,      9999.0,  9999.9,
                             9999.99, 99999.0, 99999.9, 999999.0, 9999999.0,    7777.0,      77777.0, 8888.0,
                             88888.0, 32767.0, 32768.0, 65535.0,  2147483647.0, 2147483648.0};
  // NetCDF's, and the largest single float, to however many digits they were printed.
  for (const double code : {9.969209968386869e36, 3.4028234663852886e38}) {
    if (std::abs(std::abs(value) / code - 1) < 1e-4) return value;
  }
  for (const double code : codes) {
    if (is_stored_as(std::abs(value), code)) return std::copysign(code, value);
  }
  return std::nullopt;
}

/// The number of up to six digits that `value` is, or the largest of a type: people pick such numbers, and
/// a heavy tail does not.
inline std::optional<double> round_code(double value) {
  const double size = std::abs(value);
  if (size == 0 || size == std::numeric_limits<double>::max() || size == 0x1p63) return value;
  std::istringstream stream(text(std::setprecision(6), value));
  stream.imbue(std::locale::classic());
  double rounded = 0;
  if (stream >> rounded && is_stored_as(value, rounded)) return rounded;
  return std::nullopt;
}

/// For the end of `scan` with this `sign`: 1 for the top, and -1 for the bottom.
inline std::optional<double> fill_code(const ColumnView& column, const ColumnScan& scan, double sign) {
  const End& end = sign > 0 ? scan.top : scan.bottom;
  const End& other = sign > 0 ? scan.bottom : scan.top;
  if (scan.count < 10 || end.rows == scan.count) return std::nullopt;
  const double gap = end.value - end.next;
  // Without the other end, which may be a code too.
  const double inner = std::max(0.0, end.next + other.next);
  if (const auto code = usual_code(sign * end.value)) {
    // It lies far from the measurements, or below zero where nothing else does, or in a heap well beyond
    // them.
    const bool heap = end.runs >= 5 && end.rows >= 5 * end.next_rows && gap > inner / 10;
    const bool far = gap > (usual_code(-sign * other.value) ? inner : end.next + other.value) / 2;
    if (far || heap || (*code < 0 && sign < 0 && end.next <= 0)) return code;
    return std::nullopt;
  }
  // Any other must recur, or be absurd: a heavy tail can put one true value far beyond the rest.
  if (!(gap > (end.runs > 2 ? 10 : 1e9) * inner)) return std::nullopt;
  Array<double> values = thinned(column, scan, 256);
  std::sort(values.begin(), values.end());
  if (std::unique(values.begin(), values.end()) - values.begin() < 12)
    return std::nullopt;  // classes, not measurements
  return round_code(sign * end.value);
}

}  // namespace betatail::detail
