// The trend and the covariates of one variable, made uncorrelated and of unit variance on its rows.
#pragma once

#include <betatail/detail/base/sum.hpp>
#include <betatail/detail/record/subrecord.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

namespace betatail::detail {

/// Turns vectors with a given covariance into uncorrelated ones, each entry less what those before it
/// explain.
class Whitening {
 public:
  Whitening() = default;

  /// By Cholesky's method, written out since Eigen's rounds differently on different processors.
  explicit Whitening(Eigen::MatrixXd covariance) : upper_(std::move(covariance)) {
    for (Index j = 0; j < upper_.cols(); ++j) {
      const double least = 1e-10 * upper_(j, j);
      for (Index i = 0; i <= j; ++i) {
        const double rest = upper_(i, j) - dot(upper_.col(i).head(i), upper_.col(j).head(i));
        if (i == j && !(rest > least) && redundant_ < 0) redundant_ = j;
        upper_(i, j) = i < j ? rest / upper_(i, i) : std::sqrt(std::max({rest, least, 1e-300}));
      }
    }
  }

  /// The first entry that those before it explain in full, or -1.
  [[nodiscard]] Index redundant() const { return redundant_; }

  [[nodiscard]] Eigen::VectorXd operator()(Eigen::VectorXd x) const {
    for (Index j = 0; j < x.size(); ++j) x[j] = (x[j] - dot(upper_.col(j).head(j), x.head(j))) / upper_(j, j);
    return x;
  }

 private:
  Eigen::MatrixXd upper_;
  Index redundant_ = -1;
};

/// A trend, as the time in years, or a covariate. It has a value for each row of the table.
struct Driver {
  std::string label;
  Array<double> values;
  bool is_time = false;
};

/// Vectors of drivers hold one entry for each of the table's, whether this variable follows it or not.
class DriverSpace {
 public:
  DriverSpace(const Array<Driver>& drivers, Array<Index> used, const Array<Row>& rows,
              const std::string& label)
      : used_(std::move(used)), mean_(size()) {
    const Index n = rows.size();
    const auto value = [&](Index a, Index i) { return drivers[used_[a]].values[rows[i]]; };
    Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(size(), size());
    for (Index a = 0; a < size(); ++a) {
      // Counted from the first value, a constant has a variance of exactly 0.
      mean_[a] = value(a, 0) + block_sum(n, [&](Index i) { return value(a, i) - value(a, 0); }) / number(n);
      for (Index b = 0; b <= a; ++b) {
        covariance(b, a) =
            block_sum(n, [&](Index i) { return (value(a, i) - mean_[a]) * (value(b, i) - mean_[b]); }) /
            number(n);
      }
      require(covariance(a, a) > 0, drivers[used_[a]].label, " is constant on the rows of ", label,
              ", so its effect cannot be seen; leave it out");
      require_domain(std::isfinite(covariance(a, a)), drivers[used_[a]].label,
                     " has values too large to square; change its units");
    }
    whitening_ = Whitening(std::move(covariance));
    if (const Index last = whitening_.redundant(); last >= 0) {
      std::string others;
      for (Index a = 0; a < last; ++a) others += (a > 0 ? " and " : "") + drivers[used_[a]].label;
      require(false, drivers[used_[last]].label, " is collinear with ", others, " on the rows of ", label,
              ", so their effects cannot be told apart; leave one out");
    }
  }

  [[nodiscard]] Index size() const { return used_.size(); }
  [[nodiscard]] bool follows(Index driver) const {
    return std::count(used_.begin(), used_.end(), driver) > 0;
  }

  /// The point at which driver a has `value(a)`, or its mean if that is NaN.
  template <class Value>
  [[nodiscard]] Eigen::VectorXd at(const Value& value) const {
    Eigen::VectorXd centred(size());
    for (Index a = 0; a < size(); ++a) {
      const double stated = value(used_[a]);
      centred[a] = std::isnan(stated) ? 0 : stated - mean_[a];
    }
    return whitening_(std::move(centred));
  }

  /// How far one unit of a driver moves a point.
  [[nodiscard]] Eigen::VectorXd unit(Index driver) const {
    return whitening_(
        Eigen::VectorXd::NullaryExpr(size(), [&](Index a) { return used_[a] == driver ? 1.0 : 0.0; }));
  }

 private:
  Array<Index> used_;
  Eigen::VectorXd mean_;
  Whitening whitening_;
};

}  // namespace betatail::detail
