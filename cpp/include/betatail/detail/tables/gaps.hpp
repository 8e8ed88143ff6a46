// What dropping the incomplete rows costs, and which columns are to blame.
#pragma once

#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/ranks/keys.hpp>
#include <betatail/doubt.hpp>

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

namespace betatail::detail {

/// If more than a tenth of the rows are not among those `kept`.
inline std::optional<Doubt> rows_lost(const Data& data, Index kept) {
  const Index lost = data.rows() - kept;
  if (10 * lost <= data.rows()) return std::nullopt;
  std::vector<std::pair<Index, Index>> gaps;  // minus the count, and the column
  for (const ColumnView& column : data.columns()) {
    checkpoint();
    const std::optional<RowSet> present = present_rows(column, data.rows());
    gaps.emplace_back(present ? present->size() - data.rows() : 0, static_cast<Index>(gaps.size()));
  }
  std::sort(gaps.begin(), gaps.end());
  const Index most = -gaps[0].first;
  std::vector<Index> worst;
  for (const auto& [count, j] : gaps) {
    if (-2 * count >= most) worst.push_back(j);
  }
  const std::string missing = worst.size() == 1 ? text(most) : text("up to ", most);
  return Doubt{"gaps",
               std::move(worst),
               {{"rows", number(data.rows())}, {"lost", number(lost)}, {"missing", number(most)}},
               text("many rows dropped: ", lost, " of ", data.rows(), " rows (",
                    decimals(100 * number(lost) / number(data.rows()), 0),
                    "%) have a missing value, most often in {columns} (", missing,
                    " missing), and the rest may not be typical"),
               gaps.size() > 2 ? "use {nan_policy=pairwise}, or leave out the emptiest columns"
                               : "the answer holds for the rows in which both have a value"};
}

}  // namespace betatail::detail
