// Which positions of a column are passed at each step of a sweep, and with what chance. Without ties that
// does not depend on the rows, so it is worked out once for all replicates and pairs.
#pragma once

#include <betatail/detail/kernel/weights.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <map>
#include <memory>
#include <mutex>
#include <tuple>
#include <utility>

namespace betatail::detail {

/// At the scale c, a column passes the depths up to c T, where T is `level` or, smoothed, binomial with that
/// mean. Each value of T is a front.
class Fronts {
 public:
  struct Pass {
    Row position;
    Row front;
  };

  static constexpr Index most_passes = Index{1} << 22;

  Fronts(Index n, double level, bool smoothed) {
    if (smoothed) {
      Weights survival;
      binomial_weights(n, level, survival);
      for (Index t = survival.ones; t <= survival.size(); ++t) {
        levels_.push_back(static_cast<double>(t));
        chances_.push_back(survival.at(t - 1) - survival.at(t));
      }
    } else {
      levels_.push_back(level);
      chances_.push_back(1);
    }
    passed_.assign(levels_.size(), 0);
  }

  [[nodiscard]] const Array<double>& chances() const { return chances_; }

  /// Appends the passes since the last scale. `whole_rows_at(depth)` is how many positions that depth passes.
  /// It stops early beyond `most_passes`, and goes on when called again.
  template <class WholeRows>
  void advance(double scale, const WholeRows& whole_rows_at, Array<Pass>& passes) {
    Index size = passes.size();
    for (Index front = 0; front < levels_.size() && size <= most_passes; ++front) {
      const Index begin = passed_[front];
      const Index count = (passed_[front] = whole_rows_at(scale * rounding_slack * levels_[front])) - begin;
      if (size + count + 2 > passes.size()) passes.resize(size + count + 2 * (levels_.size() - front));
      const auto put = [&, out = passes.data() + size](Index i) {
        out[i] = {static_cast<Row>(begin + i), static_cast<Row>(front)};
      };
      // The count is mostly 0, 1 or 2: writing too many is cheaper than a mispredicted loop.
      put(0);
      put(1);
      for (Index i = 2; i < count; ++i) put(i);
      size += count;
    }
    passes.resize(size);
  }

 private:
  Array<double> levels_;
  Array<double> chances_;
  Array<Index> passed_;
};

/// Rising scales, which keep the passes of untied columns that are asked for twice. Threads may share them.
class Scales {
 public:
  /// The passes of step i are those from `starts[i]` to `starts[i + 1]`.
  struct Script {
    Array<Fronts::Pass> passes;
    Array<Index> starts;
  };

  /// The multiples of `grid`, which must outlive this.
  Scales(double factor, const Eigen::ArrayXd& grid, bool smoothed)
      : factor_(factor), grid_(&grid), smoothed_(smoothed) {}

  [[nodiscard]] Index steps() const { return grid_->size(); }
  [[nodiscard]] double at(Index step) const { return factor_ * (*grid_)[step]; }
  [[nodiscard]] bool smoothed() const { return smoothed_; }

  /// For a column that lists `size` of n rows. Null the first time, and when the memory is spent.
  [[nodiscard]] const Script* script(Index n, double level, Index size) const {
    const std::scoped_lock lock(mutex_);
    const auto known = scripts_.find({n, level, size});
    if (known == scripts_.end()) {
      budget_ -= 16;
      if (budget_ > 0) scripts_[{n, level, size}];
      return nullptr;
    }
    if (known->second) return known->second.get();
    Fronts fronts(n, level, smoothed_);
    if (fronts.chances().size() * size + steps() > budget_) return nullptr;
    auto made = std::make_unique<Script>();
    made->starts.push_back(0);
    for (Index step = 0; step < steps(); ++step) {
      fronts.advance(at(step), [size](double depth) { return whole_rows(depth, size); }, made->passes);
      made->starts.push_back(made->passes.size());
    }
    budget_ -= made->passes.size() + steps();
    return (known->second = std::move(made)).get();
  }

 private:
  double factor_;
  const Eigen::ArrayXd* grid_;
  bool smoothed_;
  mutable std::mutex mutex_;
  mutable std::map<std::tuple<Index, double, Index>, std::unique_ptr<const Script>> scripts_;
  mutable Index budget_ =
      Fronts::most_passes / (smoothed_ ? 1 : 16);  // in words; also bounds the time under the lock
};

}  // namespace betatail::detail
