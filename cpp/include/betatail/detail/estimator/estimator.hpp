// Everything about an estimator but its data.
#pragma once

#include <betatail/detail/base/checks.hpp>
#include <betatail/detail/kernel/weights.hpp>
#include <betatail/options.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace betatail::detail {

/// The extrapolation that is reported, or one of its rivals: see `rivals_of`.
enum class Variant : std::uint8_t { reported, root_of_rates, root_of_shares, less_smoothed };

struct Estimator {
  Index n = 0;
  double k = 0;
  TailOptions options;  // `correction` is never `automatic` here
  /// The copula's cdf is the lower tail copula at k = n.
  bool copula = false;
  /// Whether the library, and not the caller, picked these.
  bool picked_k = false;
  bool picked_correction = false;
  /// Plain counts in place of the smoothing and the offset, which is what multipliers perturb.
  bool rounded_down = false;
  /// For a replicate, which has the sample's noise and as much again of its own.
  bool noisier = false;
  Variant variant = Variant::reported;
  /// For the extrapolation, each column's share of rows above a tie at the bottom. Replicates have lost the
  /// tie.
  std::vector<double> room;

  [[nodiscard]] double room_of(Index j) const {
    return room.empty() ? 1 : room.at(static_cast<std::size_t>(j));
  }

  [[nodiscard]] Estimator select(const std::vector<Index>& columns) const {
    Estimator part = *this;
    part.room.resize(room.empty() ? 0 : columns.size());
    for (std::size_t i = 0; i < part.room.size(); ++i) part.room[i] = room_of(columns[i]);
    return part;
  }

  [[nodiscard]] Shape shape() const {
    if (rounded_down) return Shape::count;
    if (options.smoothing == Smoothing::beta) return Shape::beta;
    if (options.smoothing == Smoothing::checkerboard) return Shape::checkerboard;
    return copula ? Shape::count : Shape::strict;
  }

  /// The threshold at a coordinate of 1.
  [[nodiscard]] Threshold unit() const { return {shape(), k, shape() == Shape::strict ? options.offset : 0}; }

  [[nodiscard]] Estimator uncorrected(double other_k) const {
    Estimator plain = *this;
    plain.k = other_k;
    plain.options.correction = Correction::none;
    return plain;
  }

  [[nodiscard]] Estimator of_replicate() const {
    Estimator other = *this;
    other.noisier = true;
    return other;
  }

  [[nodiscard]] Estimator counting() const {
    Estimator counts = of_replicate();
    counts.rounded_down = true;
    return counts;
  }

  /// For the same share of another number of rows.
  [[nodiscard]] Estimator resized(Index rows) const {
    Estimator other = *this;
    other.n = rows;
    other.k = k * static_cast<double>(rows) / static_cast<double>(n);
    return other;
  }

  [[nodiscard]] bool has_room_for_k_rho() const {
    if (options.correction == Correction::none || options.correction == Correction::extrapolate) return true;
    return k_rho() >= 2 && k_rho() <= static_cast<double>(n);
  }

  /// For a replicate, which has more or fewer complete rows than its sample.
  void make_room_for_k_rho() {
    if (!has_room_for_k_rho()) options.tuning.k_rho = std::clamp(k_rho(), 2.0, static_cast<double>(n));
  }

  [[nodiscard]] double k_rho() const {
    const auto size = static_cast<double>(n);
    return options.tuning.k_rho.value_or(options.correction == Correction::beirlant ? size - 10
                                                                                    : 0.99 * size);
  }
};

inline void check_tuning(const CorrectionTuning& tuning) {
  require_domain(tuning.tau >= 0 && tuning.tau <= 100, "tau must be in [0, 100], got ", tuning.tau);
  require_domain(tuning.a >= 1e-6 && tuning.a < 1, "a must be in [1e-6, 1), got ", tuning.a);
  require_domain(tuning.r >= 1e-6 && tuning.r < 1, "r must be in [1e-6, 1), got ", tuning.r);
  const double k_rho = tuning.k_rho.value_or(2);
  require_domain(k_rho >= 2 && std::isfinite(k_rho), "k_rho must be from 2 to n, got ", k_rho);
}

inline void check_options(const TailOptions& options) {
  require(options.smoothing != Smoothing::checkerboard,
          R"(smoothing="checkerboard" is for copulas; a tail takes "beta" or "none")");
  require_domain(options.offset == 0 || options.offset == 0.5 || options.offset == 1,
                 "offset must be 0, 0.5 or 1, got ", options.offset);
  check_tuning(options.tuning);
}

inline void check_k(const Estimator& estimator) {
  const auto n = static_cast<double>(estimator.n);
  require_domain(estimator.k > 0 && estimator.k <= n, "k must be in (0, n] = (0, ", estimator.n, "], got ",
                 estimator.k, "; it is the number of observations that count as extreme, such as n / 20",
                 "; each row of data is one observation");
  require_domain(estimator.k >= 1e-100, "k must be at least 1e-100, got ", estimator.k);
  require_domain(estimator.has_room_for_k_rho(), "this correction needs k_rho from 2 to n = ", estimator.n,
                 ", got ", estimator.k_rho(), estimator.options.tuning.k_rho ? "" : " by default",
                 "; set k_rho, use more rows, or use no correction");
}

}  // namespace betatail::detail
