// A table and its times, put in the order of time.
#pragma once

#include <betatail/detail/ranks/keys.hpp>
#include <betatail/detail/record/timeline.hpp>
#include <betatail/joint_options.hpp>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace betatail::detail {

/// Times that cannot order the rows are set aside, and the timeline says why.
class TimeOrder {
 public:
  TimeOrder(const Data& data, const JointOptions& options) : data_(data) {
    const Index n = data.rows();
    const std::vector<Index>& steps = options.places;
    const std::vector<double>& given = options.times;
    require(steps.empty() || given.empty(), "give times or places, not both");
    require(steps.empty() ||
                (static_cast<Index>(steps.size()) == n && steps[0] >= 0 &&
                 std::adjacent_find(steps.begin(), steps.end(), std::greater_equal<>()) == steps.end()),
            "places must hold a number for each of the ", n, " rows, rising from 0 or more");
    require(given.empty() || static_cast<Index>(given.size()) == n,
            "times must hold a number for each of the ", n, " rows, got ", given.size());
    require_domain(
        std::none_of(given.begin(), given.end(), [](double time) { return std::abs(time) > 1e15; }),
        "times must be seconds since 1970, of at most 1e15, or NaN");

    const std::string undated = given.empty() ? "the data have no dates" : sort(given);
    const bool dated = undated.empty();
    Array<double> times(n);
    interruptible_for(n, [&](Index i) {
      const auto row = static_cast<std::size_t>(order_.empty() ? i : order_[i].row);
      times[i] = dated ? given[row] : number(steps.empty() ? i : steps[row] - steps[0]);
    });
    timeline_ = Timeline(std::move(times), dated, undated);
    if (!order_.empty()) copy_in_order();
  }

  /// It must not outlive this.
  [[nodiscard]] const Data& data() const { return data_; }
  Timeline& timeline() { return timeline_; }

 private:
  /// Returns what is wrong with the times, if anything.
  std::string sort(const std::vector<double>& times) {
    const auto n = static_cast<Index>(times.size());
    const Index lacking =
        std::count_if(times.begin(), times.end(), [](double time) { return std::isnan(time); });
    if (lacking > 0) return text(lacking, " of the ", n, " rows have no date");
    Array<Keyed<Key>> order(n);
    interruptible_for(
        n, [&](Index i) { order[i] = {to_key(times[static_cast<std::size_t>(i)]), static_cast<Row>(i)}; });
    const bool sorted = std::is_sorted(times.begin(), times.end());
    if (!sorted) sort_by_key(order);
    Index repeats = 0;
    interruptible_for(n - 1, [&](Index i) { repeats += order[i].key == order[i + 1].key ? 1 : 0; });
    // A few repeat where the clocks go back. More are several places or sources in one table.
    if (100 * repeats > n) return text(repeats, " of the ", n, " dates repeat an earlier one");
    if (!sorted) order_ = std::move(order);
    return "";
  }

  void copy_in_order() {
    const Index n = data_.rows();
    std::vector<ColumnView> columns = data_.columns();
    for (ColumnView& column : columns) {
      require(column.values != nullptr, "data has a null pointer for the values of a column");
      Array<Key>& values = values_.emplace_back(n);
      bool* missing = missing_.emplace_back(std::make_unique<bool[]>(static_cast<std::size_t>(n))).get();
      const std::size_t size = column.type == ValueType::float32 ? sizeof(float) : sizeof(Key);
      interruptible_for(n, [&](Index i) {
        std::memcpy(&values[i], static_cast<const char*>(column.values) + order_[i].row * column.stride,
                    size);
        missing[i] = column.missing != nullptr && column.missing[order_[i].row];
      });
      column.values = values.data();
      column.stride = sizeof(Key);
      column.missing = missing;
    }
    data_ = Data(n, std::move(columns));
  }

  Data data_;
  Timeline timeline_;
  Array<Keyed<Key>> order_;  // empty if the rows have that order already
  std::vector<Array<Key>> values_;
  std::vector<std::unique_ptr<bool[]>> missing_;
};

}  // namespace betatail::detail
