// A table with its gaps, from which each question takes the rows that are complete in its own variables.
#pragma once

#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/joint/sample.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace betatail::detail {

class JointRecord {
 public:
  JointRecord() = default;

  /// `sides` is empty, or has one for each column. Without a `block_length`, each question gets its own.
  JointRecord(const Data& data, const std::vector<Side>& sides, std::optional<Index> block_length)
      : n_(data.rows()), block_length_(block_length) {
    const auto d = static_cast<Index>(data.columns().size());
    check_shape(n_, d);
    require(sides.empty() || sides.size() == data.columns().size(),
            "side must have one entry for each of the ", d, " variables, got ", sides.size());
    require_domain(!block_length || *block_length == 1 || (*block_length >= 1 && *block_length <= n_ / 2),
                   "block_length must be from 1 to n / 2 = ", n_ / 2, ", got ", block_length.value_or(1));
    require_memory(24 * static_cast<double>(n_) * static_cast<double>(d), "ranking ", n_, " rows of ", d,
                   " columns");
    auto made = std::make_shared<Array<Series>>(d);
    parallel_each(d, 5 * static_cast<double>(n_), [&](Index j) {
      const auto column = static_cast<std::size_t>(j);
      (*made)[j] = read(data.columns()[column], n_, sides.empty() ? Side::upper : sides[column]);
      (*made)[j].label = column_label(data, j);
    });
    for (const Series& series : *made) {
      require(series.present->n() > 0, "data has no values in ", series.label, "; drop it");
      require(series.present->n() == 1 || series.present->above_least() > 0, "data is constant in ",
              series.label, ", which thus has no extremes; drop it");
    }
    series_ = std::move(made);
  }

  [[nodiscard]] Index n() const { return n_; }
  [[nodiscard]] Index d() const { return series_->size(); }
  [[nodiscard]] bool picks_blocks() const { return !block_length_; }
  /// All the values of a column.
  [[nodiscard]] const Variable& variable(Index j) const { return *(*series_)[j].present; }
  [[nodiscard]] const std::string& label(Index j) const { return (*series_)[j].label; }

  /// It may have too few rows to answer anything.
  [[nodiscard]] JointSample complete_in(const std::vector<Index>& columns) const {
    JointSample made;
    const auto has_gaps = [&](Index j) { return variable(j).n() < n_; };
    Array<char> dropped;
    if (std::any_of(columns.begin(), columns.end(), has_gaps)) {
      dropped.assign(n_, 0);
      for (const Index j : columns) {
        const Array<char>& missing = (*series_)[j].missing;
        interruptible_for(missing.size(),
                          [&](Index i) { dropped[i] = static_cast<char>(dropped[i] | missing[i]); });
      }
      interruptible_for(n_, [&](Index i) {
        if (dropped[i] == 0) made.rows.push_back(static_cast<Row>(i));
      });
    }
    for (const Index j : columns) {
      const bool whole = dropped.empty() || variable(j).n() == made.rows.size();
      made.variables.push_back(whole ? (*series_)[j].present : without((*series_)[j], dropped));
    }
    made.block_length =
        block_length_ ? std::clamp<Index>(made.n() / 2, 1, *block_length_) : made.pick_block_length();
    return made;
  }

  /// The same, but with enough rows, and kept for the next few questions.
  [[nodiscard]] std::shared_ptr<const JointSample> sample(const std::vector<Index>& columns) const {
    const auto known = recent_->get();
    Recent recent = known ? *known : Recent();
    for (const auto& [asked, sample] : recent) {
      if (asked == columns) return sample;
    }
    auto made = std::make_shared<const JointSample>(complete_in(columns));
    require(n_ >= JointSample::fewest_rows, "the data have only ", counted(n_, "row"),
            ", and it takes at least ", JointSample::fewest_rows, "; use a longer record");
    require(made->n() >= JointSample::fewest_rows, "only ", made->n(), " of the ", n_,
            " rows are complete in ", labels(columns), ", and it takes at least ", JointSample::fewest_rows,
            "; ask about fewer or other variables");
    const Index constant = made->constant();
    require(constant < 0, "data is constant in ",
            label(columns[static_cast<std::size_t>(std::max<Index>(constant, 0))]),
            " on the rows that are complete in ", labels(columns), "; ask about fewer or other variables");
    if (recent.size() == 8) recent.erase(recent.begin());
    recent.emplace_back(columns, made);
    recent_->put(std::move(recent));
    return made;
  }

 private:
  struct Series {
    std::shared_ptr<const Variable> present;
    Array<char> missing;  // empty if nothing is
    std::string label;
  };
  using Recent = std::vector<std::pair<std::vector<Index>, std::shared_ptr<const JointSample>>>;

  static Series read(const ColumnView& column, Index n, Side side) {
    require(column.values != nullptr, "data has a null pointer for the values of a column");
    Array<Key> keys(n);
    Series series{nullptr, Array<char>(n), {}};
    Index size = 0;
    constexpr Index stretch = Index{1} << 20;
    for (Index begin = 0; begin < n; begin += stretch) {
      checkpoint();
      read_column(column, begin, std::min(n, begin + stretch), [&](Index i, Key key, bool missing) {
        keys[size] = side == Side::upper ? key : ~key;
        size += missing ? 0 : 1;
        series.missing[i] = missing ? 1 : 0;
      });
    }
    keys.resize(size);
    if (size == n) series.missing = {};
    series.present = std::make_shared<const Variable>(std::move(keys));
    return series;
  }

  static std::shared_ptr<const Variable> without(const Series& series, const Array<char>& dropped) {
    const Array<Key>& all = series.present->column().keys();
    Array<Key> keys;
    Index next = 0;
    interruptible_for(dropped.size(), [&](Index i) {
      if (dropped[i] == 0) keys.push_back(all[next]);
      next += series.missing.empty() || series.missing[i] == 0 ? 1 : 0;
    });
    return std::make_shared<const Variable>(std::move(keys));
  }

  [[nodiscard]] std::string labels(const std::vector<Index>& columns) const {
    std::string list;
    for (std::size_t i = 0; i < std::min<std::size_t>(columns.size(), 10); ++i) {
      if (i > 0) list += i + 1 < columns.size() ? ", " : " and ";
      list += label(columns[i]);
    }
    return columns.size() > 10 ? text(list, " and ", columns.size() - 10, " more") : list;
  }

  Index n_ = 0;
  std::optional<Index> block_length_;
  std::shared_ptr<const Array<Series>> series_;
  std::shared_ptr<Cache<Recent>> recent_ = std::make_shared<Cache<Recent>>();
};

}  // namespace betatail::detail
