// A variable's value at any normal score, fast enough for millions of them. Large values are extreme.
#pragma once

#include <betatail/detail/margins/margin.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <utility>

namespace betatail::detail {

/// A fitted tail, tabulated as the logarithm of the distance from a point below its threshold. That is nearly
/// straight in the score, whether the tail is light or heavy.
class TailTable {
 public:
  /// It begins at the chance `share`. `own_chance` turns a chance into one of the margin's rows.
  TailTable(std::shared_ptr<const Margin> margin, double share,
            const std::function<double(double)>& own_chance)
      : margin_(std::move(margin)), start_(normal_score(share)) {
    const auto level = [&](double chance) { return margin_->unrounded_level(own_chance(chance)); };
    base_ = 2 * level(share) - level(share / 3);
    for (Index i = 0; logs_.size() < 2 || start_ + step * number(i - 1) < last_score; ++i) {
      const double distance = level(normal_tail(start_ + step * number(i))) - base_;
      logs_.push_back(std::log(std::clamp(distance, 1e-300, 1e100)));
    }
  }

  [[nodiscard]] double start() const { return start_; }

  [[nodiscard]] double operator()(double score) const {
    const double position = std::min((score - start_) / step, number(logs_.size() - 1));
    const Index i = std::min(static_cast<Index>(position), logs_.size() - 2);
    return margin_->recordable(base_ +
                               std::exp(logs_[i] + (position - number(i)) * (logs_[i + 1] - logs_[i])));
  }

 private:
  static constexpr double step = 0.125;
  static constexpr double last_score = 8;

  std::shared_ptr<const Margin> margin_;
  double start_;
  double base_ = 0;
  Array<double> logs_;
};

/// Where its own fit begins, if it has one.
inline std::optional<TailTable> tail_table(const std::shared_ptr<const Margin>& margin) {
  if (!margin || margin->fitted_share() == 0) return std::nullopt;
  return TailTable(margin, margin->fitted_share(), [](double chance) { return chance; });
}

class Quantiles {
 public:
  Quantiles() = default;

  /// `sorted` descends. The lower tail is that of the negated values.
  Quantiles(Array<double> sorted, std::optional<TailTable> upper, std::optional<TailTable> lower)
      : sorted_(std::move(sorted)), upper_(std::move(upper)), lower_(std::move(lower)) {}

  [[nodiscard]] double operator()(double score) const {
    if (upper_ && score > upper_->start()) return (*upper_)(score);
    if (!lower_ || -score <= lower_->start())
      return sorted_[std::min(sorted_.size() - 1,
                              static_cast<Index>(normal_tail(score) * number(sorted_.size())))];
    const double value = 0 - (*lower_)(-score);
    const double least = sorted_.back();
    if (value >= least || least < 0) return value;
    // What was never negative is taken to be a size, such as a wave's height, and only approaches 0.
    return least > 0 ? least * std::exp(std::max(value / least - 1, -10.0)) : 0;
  }

  /// The score from which values are beyond `level`. It is `most` if they never are.
  [[nodiscard]] double score_beyond(double level, double most) const {
    double low = -most;
    double high = most;
    for (int step = 0; step < 50; ++step) ((*this)((low + high) / 2) > level ? high : low) = (low + high) / 2;
    return high;
  }

 private:
  Array<double> sorted_;
  std::optional<TailTable> upper_;
  std::optional<TailTable> lower_;
};

}  // namespace betatail::detail
