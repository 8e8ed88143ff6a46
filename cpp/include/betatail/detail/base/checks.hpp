// Errors that name the argument, the value and the remedy. Conditions are written so that NaN fails them.
#pragma once

#include <betatail/detail/base/system.hpp>
#include <betatail/execution.hpp>

#include <limits>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace betatail::detail {

inline constexpr Index max_rows = 2'000'000'000;  // row numbers and depths fit in 31 bits
inline constexpr Index max_columns = 1'000'000;

template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  stream.precision(15);
  (stream << ... << parts);
  return stream.str();
}

/// For a shape or a combination of options.
template <class... Parts>
void require(bool holds, const Parts&... message) {
  if (!holds) throw std::invalid_argument(text(message...));
}

/// For a number outside its range.
template <class... Parts>
void require_domain(bool holds, const Parts&... message) {
  if (!holds) throw std::domain_error(text(message...));
}

/// The system grants more memory than it has and ends the process later, so refuse here.
template <class... Parts>
void require_memory(double bytes, const Parts&... request) {
  if (bytes <= machine_memory()) return;
  std::ostringstream sizes;
  sizes.precision(3);
  sizes << bytes / 1e9 << " GB of memory, and this machine has " << machine_memory() / 1e9;
  throw OutOfMemory(text(request..., " would need ", sizes.str(), " GB; ask for less at a time"));
}

}  // namespace betatail::detail
