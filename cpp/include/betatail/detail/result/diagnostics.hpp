// The measures that `diagnostics` reports: eta for each pair, the drift of chi, clusters and ties.
#pragma once

#include <betatail/detail/estimator/empirical.hpp>
#include <betatail/detail/result/intervals.hpp>
#include <betatail/detail/result/screening.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

namespace betatail::detail {

struct EtaEstimates {
  Eigen::MatrixXd eta;
  Eigen::MatrixXd low;
  Eigen::MatrixXd high;
};

/// Each column's `depth` most extreme rows, with ties in an order that the column's salt fixes.
inline RankedTail untied_tail(const Ranking& ranking, Index depth) {
  RankedTail tail = ranking.cut(Array<Index>(ranking.d(), depth));
  for (Index j = 0; j < ranking.d(); ++j) {
    Random random(ranking.column(j).salt(), Purpose::tie_break, 0);
    Array<Row>& rows = tail.columns[j].rows;
    for (const Tie tie : tail.columns[j].ties) {
      if (tie.begin >= depth) break;
      interruptible_for(tie.end - tie.begin, [&](Index i) {
        std::swap(rows[tie.begin + i], rows[tie.begin + random.below(static_cast<Row>(i + 1))]);
      });
    }
  }
  return tail;
}

/// Ledford and Tawn's (1996) coefficient, by Hill's estimator on the 1.5 sqrt(n) rows whose greater depth is
/// least. The variance is the bound of Draisma, Drees, Ferreira and de Haan (2004), times `inflation`.
inline EtaEstimates estimate_eta(const Ranking& ranking, const Array<double>& inflation, double level) {
  const Index d = ranking.d();
  const auto n = static_cast<double>(ranking.n());
  const auto wanted = static_cast<Index>(1.5 * std::sqrt(n));
  // Half as deep again as independent variables need.
  const Index depth = whole_rows(1.5 * std::sqrt(static_cast<double>(wanted) * n), ranking.n());
  const RankedTail tail = untied_tail(ranking, depth);
  Array<double> log_depth(depth);
  interruptible_for(depth, [&](Index p) { log_depth[p] = std::log(static_cast<double>(p) + 0.5); });
  const double z = two_sided_normal_quantile(level);

  EtaEstimates out{Eigen::MatrixXd::Ones(d, d), Eigen::MatrixXd::Ones(d, d), Eigen::MatrixXd::Ones(d, d)};
  parallel_for(d, static_cast<double>(d * depth), [&] {
    return [&, seen_with = Array<Index>(tail.rows, -1)](Index i) mutable {
      for (Index j = i + 1; j < d; ++j) {
        // Down both columns at once: a row's second sighting is at its greater depth.
        Index found = 0;
        Index p = 0;
        double sum = 0;
        for (const Index pair = i * d + j; p < depth && found <= wanted; ++p) {
          for (const Row row : {tail.columns[i].rows[p], tail.columns[j].rows[p]}) {
            if (std::exchange(seen_with[row], pair) != pair) continue;
            ++found;
            sum += log_depth[p];
          }
        }
        double eta = 0;
        double low = 0;
        double high = 1;
        if (found > 0) {
          const auto count = static_cast<double>(std::min(found, wanted));
          const double hill = (static_cast<double>(found) * log_depth[p - 1] - sum) / count;
          const double alone = std::max(1 - count / static_cast<double>(p), 1 / count);
          const double factor = std::exp(z * std::sqrt(alone * std::max(inflation[i], inflation[j]) / count));
          eta = std::clamp(hill, 0.0, 1.0);
          low = eta / factor;
          high = eta > 0 ? std::min(1.0, eta * factor) : 1;
        }
        out.eta(i, j) = out.eta(j, i) = eta;
        out.low(i, j) = out.low(j, i) = low;
        out.high(i, j) = out.high(j, i) = high;
        if (j % 64 == 0) checkpoint();
      }
    };
  });
  return out;
}

struct Diagnostics {
  EtaEstimates eta;
  Eigen::VectorXd chi;  // d x d, flattened
  Eigen::VectorXd drift;
  Eigen::VectorXd extremal_index;
  Eigen::VectorXd tie_share;
  Index block_length = 1;
};

inline Diagnostics diagnose(const Empirical& empirical, double level) {
  require(!empirical.is_multiplier_replicate(),
          R"(a multiplier replicate has no diagnostics; use resampler="beta")");
  require_domain(level > 0 && level < 1, "confidence_level must be between 0 and 1, such as 0.95, got ",
                 level);
  const Ranking& ranking = empirical.sample();
  const Estimator& estimator = empirical.estimator;
  const Index d = ranking.d();
  require_memory(96 * static_cast<double>(d) * static_cast<double>(d), "diagnostics for all pairs of ", d,
                 " variables");
  Diagnostics out;
  const Query query = empirical.query(Statistic::chi, {});
  out.chi = empirical.evaluate(query);
  Empirical halved = empirical;
  halved.estimator.k /= 2;
  out.drift = out.chi - halved.evaluate(query);

  const Index depth = clustering_depth(estimator);
  const RankedTail tail = extreme_rows(ranking, depth);
  const Array<Clustering> series = clusterings(ranking, depth);
  const bool sorted = sorting_column(ranking) >= 0;
  Array<double> inflation(d);
  out.extremal_index.resize(d);
  out.tie_share.resize(d);
  parallel_each(d, 30 * estimator.k + 1e3, [&](Index j) {
    inflation[j] = sorted ? 1 : std::max(series[j].inflation, series[d].inflation);
    out.extremal_index[j] = extremal_index(times_of(tail, j));
    out.tie_share[j] = tie_share(ranking.column(j), whole_k(estimator));
  });
  out.eta = estimate_eta(ranking, inflation, level);
  out.block_length = pick_block_length(ranking, estimator);
  return out;
}

}  // namespace betatail::detail
