// Simulated years of episodes. The record is cut into stretches around its peaks, and the rows' model is
// fitted to the maxima of those. Each variable's tail comes from the rate of its own episodes.
#pragma once

#include <betatail/detail/answers/at_levels.hpp>
#include <betatail/detail/simulation/sample.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

namespace betatail::detail {

/// From the most extreme row down, each one that is still free takes the free rows within `gap` of it. The
/// result has the maxima of each such stretch that has most of the variables, and `covered` counts their
/// rows.
inline Eigen::MatrixXd episode_maxima(const Eigen::MatrixXd& table, const Lag& gap, Index& covered) {
  const Index n = table.rows();
  Array<double> calmness(n, top_score);
  for (Index j = 0; j < table.cols(); ++j) {
    const Eigen::VectorXd scores = normal_scores(table.col(j), j);
    interruptible_for(n, [&](Index i) { calmness[i] = std::fmin(calmness[i], -scores[i]); });
  }
  Array<Index> peak_of(n, -1);
  for (const Index peak : least_first(calmness, n)) {
    if (peak_of[peak] >= 0) continue;
    for (Index i = peak; i < n && peak_of[i] < 0 && gap.spans(peak, i); ++i) peak_of[i] = peak;
    for (Index i = peak - 1; i >= 0 && peak_of[i] < 0 && gap.spans(i, peak); --i) peak_of[i] = peak;
  }
  Eigen::MatrixXd maxima(n, table.cols());
  Index size = covered = 0;
  for (Index begin = 0, end = 0; begin < n; begin = end) {
    maxima.row(size) = table.row(begin);
    for (end = begin + 1; end < n && peak_of[end] == peak_of[begin]; ++end) {
      for (Index j = 0; j < table.cols(); ++j) maxima(size, j) = std::fmax(maxima(size, j), table(end, j));
    }
    if (2 * maxima.row(size).array().isNaN().count() >= table.cols()) continue;
    covered += end - begin;
    ++size;
  }
  return maxima.topRows(size);
}

/// Stretches and a variable's own episodes differ a little in number. So the descending maxima up to the
/// `level` at which its tail begins are spread over all but the tail's `share`, which leaves no hole between
/// them.
inline Array<double> joined(const Array<double>& sorted, double share, double level) {
  const Index n = sorted.size();
  const Index above =
      std::lower_bound(sorted.begin(), sorted.end() - 1, level, std::greater<>()) - sorted.begin();
  Array<double> spread(n);
  for (Index i = 0; i < n; ++i) {
    const double part = std::max(0.0, (number(i) / number(n) - share) / (1 - share));
    spread[i] = sorted[above + static_cast<Index>(part * number(n - above))];
  }
  return spread;
}

/// `record` must outlive this.
class EpisodeModel {
 public:
  static std::shared_ptr<const EpisodeModel> of(const Record& record, const Columns& columns) {
    return record.recent().get(columns, [&] { return EpisodeModel(record, columns); });
  }

  /// The episodes of so many years from the `first`, and the year of each. A year's draws depend on the seed
  /// and its number alone.
  [[nodiscard]] std::pair<Eigen::MatrixXd, Array<Index>> draw(Index first, Index years,
                                                              std::uint64_t seed) const {
    constexpr Index stretch = 256;
    const Index d = levels_.size();
    require_domain(years >= 0, "years must be at least 0, got ", years);
    require_memory(24 * number(years) * rows_a_year_ * number(d + 1), "an event set of ", years, " years");
    Array<Array<double>> parts((years + stretch - 1) / stretch);  // a row's values, and then its year
    const double rate = per_year_ * proposals_->chance();
    parallel_each(parts.size(), 100 * rate * number(stretch * d), [&](Index part) {
      Array<double> row(d + 1);
      Array<double> noise(d);
      for (Index year = first + part * stretch; year < first + std::min(years, (part + 1) * stretch);
           ++year) {
        Random random(seed, Purpose::simulation, year);
        row[d] = number(year);
        for (double time = -std::log(random.uniform()); time < rate; time -= std::log(random.uniform())) {
          if (proposals_->propose(random, row.data(), noise.data()) && is_listed(row))
            parts[part].insert(parts[part].end(), row.begin(), row.end());
        }
      }
    });
    Index size = 0;
    for (const Array<double>& part : parts) size += part.size() / (d + 1);
    std::pair<Eigen::MatrixXd, Array<Index>> found(Eigen::MatrixXd(size, d), {});
    for (const Array<double>& part : parts) {
      for (Index at = 0; at < part.size(); at += d + 1) {
        for (Index j = 0; j < d; ++j) found.first(found.second.size(), j) = part[at + j];
        found.second.push_back(static_cast<Index>(part[at + d]));
      }
    }
    law_->to_units(found.first);
    return found;
  }

 private:
  EpisodeModel(const Record& record, const Columns& columns) {
    Array<EventModel> variables;
    double steps = 0;
    for (const Index j : columns) {
      variables.emplace_back(record, JointEvent{{j}, {}, {}});
      steps = std::max(steps, variables.back().episode_gap().table_steps);
    }
    if (steps == 0 && record.within().length == 0) {
      const auto model = RowModel::of(record, columns);
      per_year_ = rows_a_year(model->rows());
      law_ = std::shared_ptr<const RowLaw>(model, &model->law());
    } else {
      fit_maxima(record, columns, variables, steps);
    }
    // A cap is never passed, so there it is enough to reach it.
    Array<double> least;
    for (Index j = 0; j < variables.size(); ++j) {
      const Quantiles& quantiles = law_->quantiles[j];
      const double level =
          std::min(yearly_level(variables[j]), quantiles(normal_score(std::min(1.0, 1 / per_year_))));
      const bool at_cap = quantiles(top_score) <= level;
      levels_.push_back(at_cap ? std::nextafter(quantiles(top_score), -1e308) : level);
      least.push_back(quantiles.score_beyond(levels_[j], top_score));
      rows_a_year_ += per_year_ * normal_tail(least[j]);
    }
    proposals_ =
        std::make_unique<const Proposals>(*law_, least, [&](const auto& row) { return is_listed(row); });
  }

  void fit_maxima(const Record& record, const Columns& columns, const Array<EventModel>& variables,
                  double steps) {
    const auto rows = rows_with(record, columns, 1);
    const Lag gap = longer(rows->timeline().lag_of({steps, false}), rows->timeline().lag_of(record.within()));
    const double rows_per_year = rows_a_year(*rows);
    Index covered = 0;
    const Eigen::MatrixXd maxima = episode_maxima(table_of(record, columns, rows->rows()), gap, covered);
    require_overlap(record, columns, maxima, "separate episodes");
    per_year_ = number(maxima.rows()) / number(covered) * rows_per_year;
    Array<Quantiles> quantiles(maxima.cols());
    Array<double> signs;
    for (const Index j : columns) signs.push_back(record.series(j).sign());
    parallel_each(maxima.cols(), 1e7, [&](Index j) {
      Array<double> sorted;
      std::copy_if(maxima.col(j).begin(), maxima.col(j).end(), std::back_inserter(sorted),
                   [](double value) { return !std::isnan(value); });
      std::sort(sorted.rbegin(), sorted.rend());
      const auto margin = variables[j].margin(0);
      const auto episodes = variables[j].own_episodes(0);
      const double per_row = per_year_ / rows_a_year(variables[j].rows());
      const double share = std::min(
          0.5, episodes->rate(std::min(margin->fitted_share(), episodes->merging_chance())) / per_row);
      std::optional<TailTable> tail;
      if (share > 0)
        tail.emplace(margin, share, [&](double chance) { return episodes->chance(chance * per_row); });
      if (tail) sorted = joined(sorted, share, (*tail)(tail->start()));
      quantiles[j] = Quantiles(std::move(sorted), std::move(tail), std::nullopt);
    });
    // NOLINTNEXTLINE(*-make-shared): before C++20 that cannot make an aggregate, and a law cannot be moved.
    law_.reset(new RowLaw{Simulator(maxima, 1, false), std::move(quantiles), std::move(signs)});
  }

  /// Below all values, if even the commonest episodes are rarer than that.
  static double yearly_level(const EventModel& alone) {
    const auto episodes = alone.own_episodes(0);
    const double rate = 1 / rows_a_year(alone.rows());
    if (rate > episodes->rate(episodes->merging_chance())) return -std::numeric_limits<double>::infinity();
    const double chance = episodes->chance(rate);
    return alone.margin(0)->has_level(chance) ? alone.margin(0)->level(chance)
                                              : alone.margin(0)->sorted().values[0];
  }

  template <class Values>
  [[nodiscard]] bool is_listed(const Values& row) const {
    for (Index j = 0; j < levels_.size(); ++j) {
      if (row[j] > levels_[j]) return true;
    }
    return false;
  }

  std::shared_ptr<const RowLaw> law_;
  double per_year_ = 0;     // episodes of any size
  double rows_a_year_ = 0;  // at most so many are listed
  Array<double> levels_;
  std::unique_ptr<const Proposals> proposals_;
};

}  // namespace betatail::detail
