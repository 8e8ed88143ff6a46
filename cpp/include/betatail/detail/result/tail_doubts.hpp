// The reasons to doubt an estimate of tail dependence: each is decided from a screening, and worded, here.
#pragma once

#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/result/screening.hpp>
#include <betatail/doubt.hpp>

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace betatail::detail {

/// What rests on the estimate.
struct Use {
  /// That of its uncertainty: 1 for independent rows, and nothing for a bare estimate.
  std::optional<Index> block_length;
  /// A model's standard errors and test, and not an interval.
  bool fit = false;
};

class TailDoubts {
 public:
  static constexpr Index fewest_rows = 100;
  static constexpr Index fewest_extremes = 10;

  /// `found` must outlive this.
  TailDoubts(const Screening& found, const Estimator& estimator, Index d, const Use& use)
      : found_(&found), n_(estimator.n), k_(estimator.k), d_(d), use_(use) {}

  [[nodiscard]] std::vector<Doubt> all() const {
    // The other checks would only add noise to this one.
    if (n_ < fewest_rows) return {few_rows()};
    std::vector<Doubt> doubts;
    for (const auto& doubt : {few_or_many(), tied(), changing(found_->fading, true),
                              changing(found_->growing, false), oversmoothed(), in_time()}) {
      if (doubt) doubts.push_back(*doubt);
    }
    return doubts;
  }

 private:
  static constexpr double fewest_clusters = 3;
  static constexpr Index fewest_blocks = 8;

  [[nodiscard]] const char* uncertainty() const { return use_.fit ? "standard error" : "interval"; }
  [[nodiscard]] bool has_few_extremes() const { return k_ < number(fewest_extremes); }

  [[nodiscard]] Doubt few_rows() const {
    return Doubt{
        "few",
        {},
        {{"rows", number(n_)}},
        text("too few extremes: ", n_, " rows are too few to show a tail, so neither the estimate nor its ",
             uncertainty(), " can be trusted"),
        text("use at least ", fewest_rows, " rows, and better a thousand")};
  }

  [[nodiscard]] std::optional<Doubt> few_or_many() const {
    const std::string share = text("k = ", digits(k_), " of ", n_, " rows");
    if (k_ > number(n_) / 4) {
      return Doubt{"many",
                   {},
                   {{"k", k_}, {"rows", number(n_)}},
                   "too many extremes: " + share +
                       " reaches into the body of the data, where even independent variables are often "
                       "extreme together",
                   text("take {k} of at most ", n_ / 4, ", or leave {k} out")};
    }
    if (!has_few_extremes()) return std::nullopt;
    return Doubt{"few",
                 {},
                 {{"k", k_}, {"rows", number(n_)}},
                 text("too few extremes: ", share, " is too few for the estimate or its ", uncertainty(),
                      " to be trusted"),
                 text("take {k} of at least ", fewest_extremes, ", or leave {k} out")};
  }

  [[nodiscard]] std::optional<Doubt> tied() const {
    if (found_->tied.empty() || has_few_extremes()) return std::nullopt;
    return Doubt{"tied",
                 {found_->tied.begin(), found_->tied.end()},
                 {},
                 "too few distinct extremes: one tied value fills most of the tail of {columns}, so the data "
                 "do not say which rows are the extreme ones, and the answer depends on the rule for ties",
                 "use values that are not rounded or capped"};
  }

  /// The clearest pair speaks for itself, unless it is the pool of many that shows the change.
  [[nodiscard]] std::optional<Doubt> changing(const Trending& found, bool fades) const {
    const Index pairs = found.pairs.size();
    const std::optional<Change> clearest = pairs > 0 ? found.pairs[0] : found.pooled;
    if (!clearest) return std::nullopt;
    const Change& change = *clearest;
    Doubt doubt{"fades",
                {},
                {{"near_chi", change.near_share},
                 {"far_chi", change.far_share},
                 {"near_depth", std::round(change.near_depth)},
                 {"far_depth", std::round(change.far_depth)},
                 {"pairs", number(pairs)}},
                {},
                "for events at a stated level, use JointTail"};
    if (!fades) doubt.kind = "grows";
    if (pairs > 0) doubt.columns = {change.first, change.second};
    doubt.finding = text(
        "dependence ", doubt.kind,
        " in the far tail: ", pairs > 0 ? "for {columns}" : "on average over the pairs", ", chi goes from ",
        decimals(change.near_share, 2), " among the ", std::llround(change.near_depth),
        " most extreme rows to ", decimals(change.far_share, 2), " among the ",
        std::llround(change.far_depth), " most extreme, ",
        fades ? "a steeper fall than lasting dependence gives" : "where steady dependence would give less",
        pairs > 1 ? ", and likewise for at least " + counted(pairs - 1, "other pair") : "",
        pairs > 0 && found.pooled ? ", and on average over all pairs" : "",
        ". The data cannot say where that ends, so the estimate of the limit and its ", uncertainty(),
        fades ? " may overstate" : " may understate", " the tail dependence");
    return doubt;
  }

  [[nodiscard]] std::optional<Doubt> oversmoothed() const {
    const std::optional<StrongPair>& pair = found_->oversmoothed;
    if (!pair || has_few_extremes()) return std::nullopt;
    return Doubt{"smoothing",
                 {pair->first, pair->second},
                 {{"chi", pair->chi}, {"depth", number(pair->depth)}, {"bias", pair->bias}},
                 text("smoothing bias under very strong dependence: {columns} are nearly always extreme "
                      "together (chi about ",
                      decimals(pair->chi, 2), " among the ", pair->depth,
                      " most extreme rows), and smoothing takes about ", digits(pair->bias, 2),
                      " off such a chi, which rivals its standard error"),
                 "use {smoothing=none}"};
  }

  [[nodiscard]] std::optional<Doubt> in_time() const {
    if (!use_.block_length) return std::nullopt;
    const Index length = *use_.block_length;
    if (found_->sorted_by >= 0) return sorted();
    if (n_ / fewest_blocks < length) {
      return Doubt{"blocks",
                   {},
                   {{"rows", number(n_)}, {"block_length", number(length)}},
                   text("too few blocks: ", n_, " rows make only ", n_ / length, " blocks of ", length,
                        ", too few for the ", uncertainty(), " to be trusted"),
                   50 * found_->memory < number(n_) ? "use shorter ones, or {block_length=auto}"
                                                    : "use a longer series"};
    }
    if (found_->clustered.empty()) return std::nullopt;
    return clustered(length);
  }

  [[nodiscard]] Doubt sorted() const {
    return Doubt{
        "sorted",
        {found_->sorted_by},
        {},
        "the rows are sorted by {columns}, so clustering of extremes in time cannot be checked, and "
        "blocks of rows mean nothing",
        text("for independent observations the ", uncertainty(),
             " without blocks stands; for a time series, put the rows in order of time and remove any "
             "trend")};
  }

  [[nodiscard]] std::optional<Doubt> clustered(Index length) const {
    const double clusters = k_ / found_->inflation;
    Doubt doubt{"clustered", {}, {{"inflation", found_->inflation}, {"memory", found_->memory}}, {}, {}};
    for (const Index j : found_->clustered) {
      if (j < d_) doubt.columns.push_back(j);
    }
    const std::string which = doubt.columns.empty() ? "the joint extremes" : "the extremes of {columns}";
    const char* harm = use_.fit ? "its standard errors may be too small and its test may reject too readily"
                                : "the interval may be too narrow";
    if (length == 1) {
      doubt.finding = text("clustered extremes: ", which, " come in clusters in time, but the ",
                           use_.fit ? "fit" : "resampler", " takes the rows to be independent, so ", harm);
      doubt.remedy = use_.fit ? "allow for that with {block_length=auto}"
                              : "use multipliers in blocks, with {block_length=auto}";
    } else if (number(length) < 3 * found_->memory) {
      doubt.finding = text("clustered extremes: ", which, " come in clusters too long for ",
                           use_.fit ? "the fit's " : "", "blocks of ", length, " rows, so ", harm);
      doubt.remedy =
          text(50 * found_->memory < number(n_) ? "use {block_length=auto}" : "use a longer series",
               ", and remove any trend or season");
    } else if (clusters < fewest_clusters) {
      doubt.kind = "few";
      doubt.finding = text("too few extremes: ", which, " come in clusters that make them worth about ",
                           decimals(std::max(1.0, clusters), 0), " independent ones, too few for the ",
                           uncertainty(), " to be trusted");
      doubt.remedy = "use a longer series";
    } else {
      return std::nullopt;
    }
    return doubt;
  }

  const Screening* found_;
  Index n_;
  double k_;
  Index d_;
  Use use_;
};

}  // namespace betatail::detail
