// Extreme rows, on the scale of normal scores. A row is extreme if some variable is far out at one of its
// ends, and the end that is furthest out leads it. The others follow. Their residuals go together as those of
// a recorded row do, blurred by their Gaussian copula (Towe and others 2019), which also fills in the gaps.
#pragma once

#include <betatail/detail/dependence/follower.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

namespace betatail::detail {

/// The upper end of variable j is end 2j, and its lower end is 2j + 1.
inline Index end_of(Index j, double sign) { return 2 * j + (sign < 0 ? 1 : 0); }
inline double sign_of_end(Index end) { return end % 2 == 0 ? 1 : -1; }

class Leads {
 public:
  /// `scores` are the complete scores of `table`, whose gaps are NaN. An end that is one tie leads nothing.
  Leads(const Eigen::MatrixXd& table, const Eigen::MatrixXd& scores, std::optional<Index> block,
        bool both_ends)
      : d_(table.cols()),
        depth_(std::llround(
            std::min(leads_per_root * std::sqrt(number(table.rows())), number(table.rows()) / 5))),
        grid_{normal_score(number(depth_) / number(table.rows()))},
        leads_(2 * d_) {
    parallel_each(2 * d_, 20 * number(table.rows()),
                  [&](Index end) { find_rows(table, scores, end, both_ends || end % 2 == 0); });
    for (Index end = 0; end < 2 * d_; ++end) {
      if (leads(end)) ends_.push_back(end);
    }
    parallel_each(d_ * d_, 1e6, [&](Index entry) {
      if (entry / d_ < entry % d_) fit_pair(table, scores, block, entry / d_, entry % d_);
    });
    parallel_each(ends_.size(), number(depth_ * d_ * d_), [&](Index i) {
      Lead& lead = leads_[ends_[i]];
      Eigen::MatrixXd residuals = std::exchange(lead.residuals, {});
      lead.root = correlation_root(residuals);
      if (d_ < 3) return;  // One follower has nothing to go with.
      if (residuals.hasNaN()) fill_gaps(residuals);
      lead.recorded = std::sqrt(1 - residual_noise * residual_noise) * residuals;
      lead.root *= residual_noise;
    });
  }

  [[nodiscard]] Index d() const { return d_; }
  [[nodiscard]] double threshold() const { return grid_.threshold; }
  [[nodiscard]] const Array<Index>& ends() const { return ends_; }
  [[nodiscard]] bool leads(Index end) const { return !leads_[end].rows.empty(); }
  /// The recorded rows beyond an end's threshold.
  [[nodiscard]] const Array<Row>& rows(Index end) const { return leads_[end].rows; }

  /// Draws the scores of a row in which `end` is at x, and says whether that end leads it. The dependence is
  /// so many `errors` stronger. `noise` is room for d numbers, and `first` is the first
  /// follower's.
  bool draw(Index end, double x, double first, double errors, Random& random, double* row,
            double* noise) const {
    const Lead& lead = leads_[end];
    const auto place = grid_.place(x);
    const double* recorded =
        d_ < 3 ? nullptr : &lead.recorded(random.below(static_cast<Row>(lead.rows.size())), 0);
    for (Index k = 0; k < d_; ++k) {
      if (k == end / 2) {
        noise[k] = 0;
        row[k] = sign_of_end(end) * x;
        continue;
      }
      noise[k] = k == (end < 2 ? 1 : 0) ? first : normal_variate(random);
      const double* root = &lead.root(k, 0);
      const double t = (recorded != nullptr ? recorded[k] : 0) +
                       block_sum(k + 1, [&](Index i) { return root[i] * noise[i]; });
      row[k] = lead.signs[k] * lead.followers[k].score(place, t, errors);
      if (std::abs(row[k]) > x && leads(end_of(k, row[k]))) return false;
    }
    return true;
  }

 private:
  struct Lead {
    std::shared_ptr<const Variable> variable;  // with this end on top; only without gaps
    Array<Row> rows;
    Array<Follower> followers;
    Array<double> signs;  // of the end of each follower that goes with this one
    Eigen::MatrixXd residuals;
    Points recorded;  // those residuals, scaled down to make room for the noise
    Points root;      // of the covariance of the noise
  };

  /// On the rows that have `other` too.
  static std::shared_ptr<const Variable> variable_of(const Eigen::MatrixXd& table, Index end, Index other) {
    Array<Key> keys;
    interruptible_for(table.rows(), [&](Index i) {
      const double value = sign_of_end(end) * table(i, end / 2);
      if (!std::isnan(value) && !std::isnan(table(i, other))) keys.push_back(to_key(value));
    });
    return std::make_shared<const Variable>(std::move(keys));
  }

  void find_rows(const Eigen::MatrixXd& table, const Eigen::MatrixXd& scores, Index end, bool wanted) {
    Lead& lead = leads_[end];
    const Index j = end / 2;
    if (!table.col(j).hasNaN()) lead.variable = variable_of(table, end, j);
    Array<double> values;
    interruptible_for(wanted ? table.rows() : 0, [&](Index i) {
      if (sign_of_end(end) * scores(i, j) <= grid_.threshold) return;
      lead.rows.push_back(static_cast<Row>(i));
      if (!std::isnan(table(i, j))) values.push_back(table(i, j));
    });
    if (std::all_of(values.begin(), values.end(), [&](double value) { return value == values[0]; }))
      lead.rows.clear();
    if (lead.rows.empty()) return;
    lead.followers.resize(d_, {});
    lead.signs.assign(d_, 1);
    lead.residuals = Eigen::MatrixXd::Zero(lead.rows.size(), d_);
  }

  /// Each end of j goes with the same end of k, unless the opposite ends plainly meet more often.
  void fit_pair(const Eigen::MatrixXd& table, const Eigen::MatrixXd& scores, std::optional<Index> block,
                Index j, Index k) {
    checkpoint();
    const auto meetings = [&](Index end, Index other, double sign) {
      return std::count_if(rows(end).begin(), rows(end).end(),
                           [&](Row row) { return sign * scores(row, other) > grid_.threshold; });
    };
    const double sign = 4 * meetings(2 * j, k, 1) < meetings(2 * j, k, -1) + meetings(2 * k, j, -1) ? -1 : 1;
    for (const double side : {1.0, -1.0}) {
      const Index first = end_of(j, side);
      const Index second = end_of(k, side * sign);
      if (!leads(first) && !leads(second)) continue;
      const bool whole = leads_[first].variable && leads_[second].variable;
      const Sample pair(whole ? two(leads_[first].variable, leads_[second].variable)
                              : two(variable_of(table, first, k), variable_of(table, second, j)),
                        block);
      const PairCurve curve(pair, grid_);
      const auto follow = [&](Index end, Index other) {
        Lead& lead = leads_[end];
        Eigen::VectorXd x(lead.rows.size());
        Eigen::VectorXd y(x.size());
        for (Index r = 0; r < x.size(); ++r) {
          const Row row = lead.rows[r];
          x[r] = sign_of_end(end) * scores(row, end / 2);
          // A gap in either value makes this NaN.
          y[r] = sign_of_end(other) * scores(row, other / 2) + 0 * table(row, j) + 0 * table(row, k);
        }
        lead.followers[other / 2] = Follower(curve, grid_, x, y);
        lead.signs[other / 2] = sign_of_end(other);
        lead.residuals.col(other / 2) = y;
      };
      if (leads(first)) follow(first, second);
      if (leads(second)) follow(second, first);
      if (leads(first) && leads(second))
        Follower::agree(leads_[first].followers[k], leads_[second].followers[j], curve);
    }
  }

  Index d_;
  Index depth_;
  LeadGrid grid_;
  Array<Lead> leads_;
  Array<Index> ends_;
};

}  // namespace betatail::detail
