// The choices that callers make, with their defaults.
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>

namespace betatail {

using Index = std::ptrdiff_t;

enum class Side : std::uint8_t { upper, lower };

/// `checkerboard` is for copulas only.
enum class Smoothing : std::uint8_t { beta, checkerboard, none };

/// `spread` is the exact mean over random tie-breaks. All speak of the data as given, whichever the side.
enum class Ties : std::uint8_t { spread, average, min, max, ordinal, random, raise };

/// `omit` drops each row that has a missing value. `pairwise`, for tails only, takes each value from the rows
/// that are complete in the variables that it involves.
enum class NanPolicy : std::uint8_t { raise, omit, pairwise };

/// `automatic` is `none` when k is given, and otherwise the library's choice.
enum class Correction : std::uint8_t { automatic, none, beirlant, fougeres, fougeres_ratio, extrapolate };

enum class Statistic : std::uint8_t { stdf, tail_copula, pickands, extremal_coefficient, chi };

enum class Resampler : std::uint8_t { beta, multiplier };

enum class IntervalMethod : std::uint8_t { bias_aware, percentile, basic, normal };

/// Tuning of the corrections after Beirlant et al. (2016) and Fougeres et al. (2015).
struct CorrectionTuning {
  double tau = 5;  ///< power of Beirlant's kernel
  double a = 0.4;  ///< ratio of the two thresholds that are compared
  double r = 0.4;  ///< ratio of the two points from which rho is estimated
  /// The k at which the second order is estimated: by default n - 10 (Beirlant) or 0.99 n (Fougeres).
  std::optional<double> k_rho;
};

struct RankOptions {
  Ties ties = Ties::average;
  NanPolicy nan_policy = NanPolicy::raise;
  std::uint64_t seed = 0;  ///< for Ties::random
};

struct TailOptions {
  Side side = Side::upper;
  Smoothing smoothing = Smoothing::beta;
  double offset = 0.5;  ///< 0, 0.5 or 1, for Smoothing::none
  Correction correction = Correction::automatic;
  CorrectionTuning tuning;
  Ties ties = Ties::spread;
  NanPolicy nan_policy = NanPolicy::raise;
  std::uint64_t seed = 0;  ///< for Ties::random
};

struct CopulaOptions {
  Smoothing smoothing = Smoothing::beta;
  Ties ties = Ties::spread;
  NanPolicy nan_policy = NanPolicy::raise;
  std::uint64_t seed = 0;  ///< for Ties::random
};

struct BootstrapOptions {
  Index n_resamples = 999;
  Resampler resampler = Resampler::beta;
  /// Consecutive rows that share a multiplier: 1 for independent rows, std::nullopt to have it chosen.
  std::optional<Index> block_length = 1;
  double confidence_level = 0.95;
  IntervalMethod method = IntervalMethod::bias_aware;
  std::uint64_t seed = 0;
};

}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
