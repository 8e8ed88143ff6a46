// Whether a column's least or greatest value stands for a missing one.
#pragma once

#include <betatail/detail/tables/column_scan.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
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

/// The number that `size` is, if it is written with one digit over and over, as 999999999 and 99.9999 are.
inline std::optional<double> repeated_digit(double size) {
  for (const double scale : {1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}) {
    const double digits = std::round(size * scale);
    if (digits >= 1e15 || size < 1 || !is_stored_as(size, digits / scale)) continue;
    // Short runs, such as 9.9 and 777, are too often true values.
    for (std::int64_t ones = size < 10 ? 111 : 11; ones < 1'000'000'000'000'000; ones = 10 * ones + 1) {
      const double digit = digits / static_cast<double>(ones);
      if (digit == 9 || (ones >= 1111 && size >= 100 && (digit == 7 || digit == 8))) return digits / scale;
    }
  }
  return std::nullopt;
}

/// The code that files often hold, if `value` or its negative is one.
inline std::optional<double> usual_code(double value) {
  if (const auto code = repeated_digit(std::abs(value))) return std::copysign(*code, value);
  constexpr std::array codes{32767.0, 32768.0, 65535.0, 2147483647.0, 2147483648.0};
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
  // Single precision rounds eight nines or more up to a power of ten, which need not be quite so absurd.
  const double size = std::abs(end.value);
  const bool were_nines = size >= 1e8 && is_stored_as(size, std::pow(10.0, std::round(std::log10(size))));
  const double absurd = were_nines ? 1e4 : 1e9;
  if (!(gap > (end.runs > 2 ? 10 : absurd) * inner)) return std::nullopt;
  Array<double> values = thinned(column, scan, 256);
  std::sort(values.begin(), values.end());
  if (std::unique(values.begin(), values.end()) - values.begin() < 12)
    return std::nullopt;  // classes, not measurements
  return round_code(sign * end.value);
}

}  // namespace betatail::detail
