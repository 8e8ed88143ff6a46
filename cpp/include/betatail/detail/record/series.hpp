// One column of the record. Its values are kept once, as keys that sort like them and can be turned back.
#pragma once

#include <betatail/detail/record/variable.hpp>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <memory>
#include <string>
#include <utility>

namespace betatail::detail {

class Series {
 public:
  Series() = default;

  Series(const Data& data, Index j, Side side)
      : missing_(data.rows()), label_(column_label(data, j)), flip_(side == Side::upper ? 0 : ~Key{0}) {
    const ColumnView& column = data.columns()[static_cast<std::size_t>(j)];
    require(column.values != nullptr, "data has a null pointer for the values of a column");
    type_ = column.type;
    Array<Key> keys(data.rows());
    Index size = 0;
    constexpr Index stretch = Index{1} << 20;
    for (Index begin = 0; begin < data.rows(); begin += stretch) {
      checkpoint();
      read_column(column, begin, std::min(data.rows(), begin + stretch), [&](Index i, Key key, bool missing) {
        keys[size] = key ^ flip_;
        size += missing ? 0 : 1;
        missing_[i] = missing ? 1 : 0;
      });
    }
    keys.resize(size);
    if (size == data.rows()) missing_ = {};
    present_ = std::make_shared<const Variable>(std::move(keys));
  }

  /// The same variable with other values, one for each row.
  [[nodiscard]] Series with_values(const Eigen::VectorXd& values) const {
    Series other(values, 0, flip_ == 0 ? Side::upper : Side::lower);
    other.label_ = label_;
    return other;
  }

  /// With its values times `scale`, plus `shift`. The keys stay, so rounding can make or break no tie.
  [[nodiscard]] Series rescaled(double scale, double shift) const {
    Series other = *this;
    other.scale_ = scale;
    other.shift_ = shift;
    return other;
  }

  /// With values only in those of its n rows that pass a test.
  template <class Test>
  [[nodiscard]] Series only(Index n, const Test& passes) const {
    Series other = *this;
    other.missing_.assign(n, 1);
    Array<Row> rows;
    interruptible_for(n, [&](Index i) {
      if (!has(i) || !passes(i)) return;
      other.missing_[i] = 0;
      rows.push_back(static_cast<Row>(i));
    });
    other.present_ = on(rows);
    return other;
  }

  [[nodiscard]] const std::string& label() const { return label_; }
  [[nodiscard]] bool has_gaps() const { return !missing_.empty(); }
  [[nodiscard]] bool has(Index row) const { return missing_.empty() || missing_[row] == 0; }
  [[nodiscard]] const Variable& present() const { return *present_; }

  /// The variable on some ascending rows, at all of which it has a value.
  [[nodiscard]] std::shared_ptr<const Variable> on(const Array<Row>& rows) const {
    if (rows.size() == present_->n()) return present_;
    Array<Key> keys(rows.size());
    Index row = 0;
    Index before = 0;  // the values in the rows before `row`
    interruptible_for(rows.size(), [&](Index i) {
      for (; row < rows[i]; ++row) before += has(row) ? 1 : 0;
      keys[i] = present_->keys()[before];
    });
    return std::make_shared<const Variable>(std::move(keys));
  }

  /// -1 for a lower side. Inside the core, values and levels are multiplied by it, so that large is extreme.
  [[nodiscard]] double sign() const { return flip_ == 0 ? 1 : -1; }

  /// Times the sign.
  [[nodiscard]] double value(Key key) const { return sign() * in_scenario(recorded(key ^ flip_)); }

  /// A caller's level, comparable with the values. A float32 that prints as 1.2 is not beyond 1.2.
  [[nodiscard]] double level(double stated) const {
    const double before = (stated - shift_) / scale_;
    if (type_ == ValueType::float32 && std::abs(before) < std::numeric_limits<float>::max())
      return sign() * in_scenario(static_cast<float>(before));
    if (!is_rescaled()) return sign() * stated;
    // Nor is 0.1 with a shift of 0.2 beyond 0.3.
    const double slack = 4 * std::numeric_limits<double>::epsilon() * (std::abs(stated) + std::abs(shift_));
    const Index above = present_->count_top([&](Key key) { return value(key) > sign() * stated + slack; });
    if (above == present_->n()) return sign() * stated;
    const double next = value(present_->keys()[present_->column().top(present_->n())->rows[above]]);
    return next >= sign() * stated - slack ? next : sign() * stated;
  }

  /// A handful of values among gaps may be in order by chance.
  [[nodiscard]] bool is_sorted() const {
    return present_->is_sorted() && present_->above_least() > 0 && (!has_gaps() || present_->n() >= 20);
  }

  /// Whether sorted values look like a row number, a year or a time: they rise by equal steps, and stay about
  /// equally long at each value. A rounded measurement has equal steps too, but few rows at its extreme
  /// values.
  [[nodiscard]] bool is_clock() const {
    const Array<Key>& keys = present_->keys();
    Array<Index> stays;
    Index alike = 0;
    Index since = 0;
    double last = 0;
    interruptible_for(keys.size() - 1, [&](Index i) {
      const double step = std::abs(value(keys[i + 1]) - value(keys[i]));
      if (step == 0) return;
      alike += stays.empty() || std::abs(step - last) < 0.1 * step ? 1 : 0;
      stays.push_back(i + 1 - std::exchange(since, i + 1));
      last = step;
    });
    if (10 * alike < 9 * stays.size()) return false;
    if (stays.size() < 3) return true;
    std::sort(stays.begin() + 1, stays.end());  // The record may begin in the middle of the first year.
    const Index quarter = (stays.size() - 1) / 4;
    return 2 * stays[1 + quarter] >= stays[stays.size() - 1 - quarter];
  }

 private:
  /// The inverse of `to_key`.
  [[nodiscard]] double recorded(Key key) const {
    if (type_ == ValueType::uint64) return static_cast<double>(key);
    if (type_ == ValueType::int64) return static_cast<double>(static_cast<std::int64_t>(key ^ top_bit));
    const Key bits = key >= top_bit ? key - top_bit : (top_bit - key) | top_bit;
    double found = 0;
    std::memcpy(&found, &bits, sizeof found);
    return found;
  }

  [[nodiscard]] bool is_rescaled() const { return scale_ != 1 || shift_ != 0; }
  [[nodiscard]] double in_scenario(double value) const {
    return is_rescaled() ? scale_ * value + shift_ : value;
  }

  std::shared_ptr<const Variable> present_;
  Array<char> missing_;  // empty if nothing is
  std::string label_;
  Key flip_ = 0;
  ValueType type_ = ValueType::float64;
  double scale_ = 1;
  double shift_ = 0;
};

}  // namespace betatail::detail
