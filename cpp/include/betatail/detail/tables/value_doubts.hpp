// The reasons to doubt a table's values themselves: series that wander, codes for missing values, and
// counters.
#pragma once

#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/tables/fill_codes.hpp>
#include <betatail/detail/tables/wander.hpp>
#include <betatail/doubt.hpp>

#include <algorithm>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace betatail::detail {

enum class Order : std::uint8_t { none, sorted, counter };

/// A counter rises on every row, in whole numbers or in even steps. Other columns give themselves away at
/// once.
inline Order order_of(const ColumnView& column, const ColumnScan& scan) {
  if (scan.count < 50) return Order::none;
  double least = std::numeric_limits<double>::infinity();
  double most = -least;
  double previous = 0;
  bool whole = true;
  for (Index first = scan.begin, size = 16; first < scan.end;
       first += size, size = std::min<Index>(2 * size, 65536)) {
    read_values(column, first, std::min(scan.end, first + size), [&](Index row, double x) {
      whole = whole && x == std::floor(x);
      const double step = x - std::exchange(previous, x);
      if (row == scan.begin) return;
      least = std::min(least, step);
      most = std::max(most, step);
    });
    if (least < 0 && most > 0) return Order::none;
    checkpoint();
  }
  if (least == 0 && most == 0) return Order::none;
  return least > 0 && (whole || most < 1.2 * least) ? Order::counter : Order::sorted;
}

struct ColumnFaults {
  Order order = Order::none;
  Wander wander = Wander::none;
  std::optional<double> low_code;
  std::optional<double> high_code;
};

inline std::vector<Doubt> wandering(const Array<ColumnFaults>& faults) {
  // Rows that are sorted by one variable give a trend to all that go with it.
  const bool sorted =
      std::any_of(faults.begin(), faults.end(), [](const auto& one) { return one.order == Order::sorted; });
  std::vector<Index> columns;
  for (Index j = 0; j < faults.size(); ++j) {
    if (faults[j].wander == Wander::walk || (faults[j].wander == Wander::trend && !sorted))
      columns.push_back(j);
  }
  if (columns.empty()) return {};
  return {Doubt{
      "wander",
      std::move(columns),
      {},
      "series that wander: the values of {columns} drift like prices, levels or a trend, so their extremes "
      "are a few periods rather than events, and even unrelated series can seem extreme together",
      "use their changes from row to row, such as log returns, or remove the trend"}};
}

inline std::vector<Doubt> filled(const Array<ColumnFaults>& faults) {
  std::map<double, std::vector<Index>> columns_with;
  for (Index j = 0; j < faults.size(); ++j) {
    for (const std::optional<double>& code : {faults[j].low_code, faults[j].high_code}) {
      if (code) columns_with[*code].push_back(j);
    }
  }
  std::vector<Doubt> doubts;
  doubts.reserve(columns_with.size());
  for (const auto& [code, columns] : columns_with) {
    doubts.push_back(Doubt{
        "fill",
        columns,
        {{"code", code}},
        text("possible code for missing values: ", code, " occurs in {columns}, far from the other values"),
        "if it marks a missing value, replace it with NaN"});
  }
  return doubts;
}

inline std::vector<Doubt> counters(const Array<ColumnFaults>& faults) {
  std::vector<Index> columns;
  for (Index j = 0; j < faults.size(); ++j) {
    if (faults[j].order == Order::counter) columns.push_back(j);
  }
  if (columns.empty()) return {};
  return {Doubt{"counter",
                std::move(columns),
                {},
                "possible counter: the values of {columns} rise on every row, like a row number or a time",
                "leave out what is no measurement"}};
}

/// For a table whose rows may be in order of time, the gravest first. Missing and infinite values are passed
/// over.
inline std::vector<Doubt> value_doubts(const Data& data) {
  const Array<ColumnScan> scans = scan_columns(data);
  Array<ColumnFaults> faults(scans.size(), ColumnFaults());
  parallel_each(scans.size(), 5e3, [&](Index j) {
    const ColumnView& column = data.columns()[static_cast<std::size_t>(j)];
    const Order order = order_of(column, scans[j]);
    faults[j] = {order, order == Order::none ? wander_of(column, scans[j]) : Wander::none,
                 fill_code(column, scans[j], -1), fill_code(column, scans[j], 1)};
  });
  std::vector<Doubt> doubts;
  for (const auto& found : {wandering(faults), filled(faults), counters(faults)})
    doubts.insert(doubts.end(), found.begin(), found.end());
  return doubts;
}

/// Those of `doubts` that concern a view on `columns`, in its own numbering.
inline std::vector<Doubt> doubts_about(const std::vector<Doubt>& doubts, const std::vector<Index>& columns) {
  std::vector<Doubt> kept;
  for (Doubt doubt : doubts) {
    std::vector<Index> all = std::exchange(doubt.columns, {});
    std::sort(all.begin(), all.end());
    for (std::size_t j = 0; j < columns.size(); ++j) {
      if (std::binary_search(all.begin(), all.end(), columns[j]))
        doubt.columns.push_back(static_cast<Index>(j));
    }
    if (!doubt.columns.empty()) kept.push_back(std::move(doubt));
  }
  return kept;
}

}  // namespace betatail::detail
