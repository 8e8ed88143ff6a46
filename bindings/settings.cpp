// Options to and from dictionaries.
#include <algorithm>
#include <array>
#include <string_view>

#include "bindings.hpp"

namespace betatail::python {
namespace {

/// The names of an enumeration's values, in their order.
template <class Enum, std::size_t Size>
struct Names {
  std::array<std::string_view, Size> names;

  [[nodiscard]] Enum parse(const py::handle& value) const {
    const auto name = value.cast<std::string>();
    const auto found = std::find(names.begin(), names.end(), name);
    detail::require(found != names.end(), "unknown option '", name, "'");
    return static_cast<Enum>(found - names.begin());
  }
  [[nodiscard]] std::string_view of(Enum value) const { return names.at(static_cast<std::size_t>(value)); }
};

constexpr Names<Side, 2> sides{{"upper", "lower"}};
constexpr Names<Smoothing, 3> smoothings{{"beta", "checkerboard", "none"}};
constexpr Names<Ties, 7> tie_rules{{"spread", "average", "min", "max", "ordinal", "random", "raise"}};
constexpr Names<NanPolicy, 3> nan_policies{{"raise", "omit", "pairwise"}};
constexpr Names<Correction, 6> corrections{
    {"auto", "none", "beirlant", "fougeres", "fougeres-ratio", "extrapolate"}};
constexpr Names<Statistic, 5> statistics{{"stdf", "tail_copula", "pickands", "extremal_coefficient", "chi"}};
constexpr Names<Resampler, 2> resamplers{{"beta", "multiplier"}};
constexpr Names<IntervalMethod, 4> methods{{"bias-aware", "percentile", "basic", "normal"}};

/// A missing key leaves the default, so that settings stored before an option existed still load.
template <class T>
void read(const py::dict& settings, const char* key, T& target) {
  if (settings.contains(key)) target = settings[key].cast<T>();
}

template <class Enum, std::size_t Size>
void read(const py::dict& settings, const char* key, Enum& target, const Names<Enum, Size>& names) {
  if (settings.contains(key)) target = names.parse(settings[key]);
}

}  // namespace

Statistic statistic_named(const std::string& name) { return statistics.parse(py::str(name)); }

std::vector<Side> sides_from(const py::dict& settings, std::size_t d) {
  std::vector<Side> found;
  if (!settings.contains("sides")) found.assign(d, tail_options_from(settings).side);
  for (const py::handle name : settings.attr("get")("sides", py::tuple())) found.push_back(sides.parse(name));
  detail::require(found.size() == d, "side must have one entry for each of the ", d, " variables");
  return found;
}

py::dict settings_of(const detail::Empirical& empirical) {
  py::dict settings = settings_of(empirical.estimator);
  py::list names;
  for (Index j = 0; j < empirical.d(); ++j) names.append(sides.of(empirical.sample().column(j).side()));
  settings["side"] = names[0];
  if (py::set(names).size() > 1) settings["sides"] = py::tuple(names);
  return settings;
}

RankOptions rank_options_from(const py::dict& settings) {
  const TailOptions options = tail_options_from(settings);
  return {options.ties, options.nan_policy, options.seed};
}

TailOptions tail_options_from(const py::dict& settings) {
  TailOptions options;
  read(settings, "side", options.side, sides);
  read(settings, "smoothing", options.smoothing, smoothings);
  read(settings, "offset", options.offset);
  read(settings, "correction", options.correction, corrections);
  read(settings, "tau", options.tuning.tau);
  read(settings, "a", options.tuning.a);
  read(settings, "r", options.tuning.r);
  read(settings, "k_rho", options.tuning.k_rho);
  read(settings, "ties", options.ties, tie_rules);
  read(settings, "nan_policy", options.nan_policy, nan_policies);
  read(settings, "seed", options.seed);
  return options;
}

BootstrapOptions bootstrap_options_from(const py::dict& settings) {
  BootstrapOptions options;
  read(settings, "n_resamples", options.n_resamples);
  read(settings, "resampler", options.resampler, resamplers);
  read(settings, "block_length", options.block_length);
  read(settings, "confidence_level", options.confidence_level);
  read(settings, "method", options.method, methods);
  read(settings, "seed", options.seed);
  return options;
}

detail::Estimator estimator_from(const py::dict& settings) {
  detail::Estimator estimator;
  estimator.options = tail_options_from(settings);
  read(settings, "n", estimator.n);
  read(settings, "k", estimator.k);
  read(settings, "copula", estimator.copula);
  read(settings, "picked_k", estimator.picked_k);
  read(settings, "picked_correction", estimator.picked_correction);
  read(settings, "noisier", estimator.noisier);
  read(settings, "room", estimator.room);
  detail::check_k(estimator);
  return estimator;
}

py::dict settings_of(const detail::Estimator& estimator) {
  const TailOptions& options = estimator.options;
  py::dict settings;
  settings["n"] = estimator.n;
  settings["k"] = estimator.k;
  settings["copula"] = estimator.copula;
  settings["picked_k"] = estimator.picked_k;
  settings["picked_correction"] = estimator.picked_correction;
  settings["noisier"] = estimator.noisier;
  settings["room"] = estimator.room;
  settings["side"] = sides.of(options.side);
  settings["smoothing"] = smoothings.of(options.smoothing);
  settings["offset"] = options.offset;
  settings["correction"] = corrections.of(options.correction);
  settings["tau"] = options.tuning.tau;
  settings["a"] = options.tuning.a;
  settings["r"] = options.tuning.r;
  settings["k_rho"] = options.tuning.k_rho;
  settings["seed"] = options.seed;
  settings["ties"] = tie_rules.of(options.ties);
  return settings;
}

}  // namespace betatail::python
