// A reason to doubt an answer, as a record that a host can act on and word in its own terms.
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <betatail/options.hpp>

#include <algorithm>
#include <map>
#include <string>
#include <vector>

namespace betatail {

struct Doubt {
  /// A short fixed word, such as "fades" or "clustered".
  std::string kind;
  /// The variables concerned, by position; empty if it is about all.
  std::vector<Index> columns;
  /// What was measured, by name.
  std::map<std::string, double> numbers;
  /// What was seen, and what to do about it. Their wording may change. In both, braces mark what a host words
  /// itself: {columns}, an option such as {k}, or an option with its value, such as {smoothing=none}.
  std::string finding;
  std::string remedy;

  /// One sentence in plain words. Variables beyond the end of `names` go by their positions.
  [[nodiscard]] std::string message(const std::vector<std::string>& names = {}) const {
    const std::string marked = remedy.empty() ? finding : finding + "; " + remedy;
    std::string plain;
    for (std::size_t at = 0;;) {
      const std::size_t open = marked.find('{', at);
      const std::size_t close = marked.find('}', open);
      if (close == std::string::npos) return plain + marked.substr(at);
      plain += marked.substr(at, open - at) + term(marked.substr(open + 1, close - open - 1), names);
      at = close + 1;
    }
  }

 private:
  [[nodiscard]] std::string term(const std::string& mark, const std::vector<std::string>& names) const {
    if (mark != "columns") {
      const std::size_t value = mark.find('=') + 1;
      return value == 0 ? mark : mark.substr(0, value) + '"' + mark.substr(value) + '"';
    }
    std::string list = columns.size() == 1 ? "column " : "columns ";
    const std::size_t shown = std::min<std::size_t>(columns.size(), 4);
    for (std::size_t i = 0; i < shown; ++i) {
      if (i > 0) list += i + 1 < shown ? ", " : " and ";
      const auto j = static_cast<std::size_t>(columns[i]);
      if (i == 3 && columns.size() > shown) return list + std::to_string(columns.size() - i) + " more";
      list += j < names.size() ? "'" + names[j] + "'" : std::to_string(j);
    }
    return list;
  }
};

}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
