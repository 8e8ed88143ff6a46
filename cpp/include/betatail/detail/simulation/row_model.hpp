// The law of whole rows of some variables, in the data's units: the dependence step's simulator, and each
// variable's margin at both its ends.
#pragma once

#include <betatail/detail/answers/model.hpp>
#include <betatail/detail/dependence/simulator.hpp>
#include <betatail/detail/margins/quantiles.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

namespace betatail::detail {

/// With fewer, a fifth of them are too few to show a tail.
inline constexpr Index fewest_to_simulate = 50;

/// The values of `columns` on some rows of a record, times their signs, with NaN in the gaps.
inline Eigen::MatrixXd table_of(const Record& record, const Columns& columns, const Array<Row>& rows) {
  Eigen::MatrixXd table(rows.size(), static_cast<Index>(columns.size()));
  parallel_each(table.cols(), 5 * number(record.n()), [&](Index j) {
    const Series& series = record.series(columns[static_cast<std::size_t>(j)]);
    Index row = 0;
    Index before = 0;
    interruptible_for(rows.size(), [&](Index i) {
      for (; row < rows[i]; ++row) before += series.has(row) ? 1 : 0;
      table(i, j) = series.has(row) ? series.value(series.present().keys()[before])
                                    : std::numeric_limits<double>::quiet_NaN();
    });
  });
  return table;
}

/// The rows in which at least so many of `columns` have a value.
inline std::shared_ptr<const Subrecord> rows_with(const Record& record, const Columns& columns, Index least) {
  if (least == static_cast<Index>(columns.size())) return record.complete(columns);
  const Array<Row> rows = record.rows_where([&](Index i) {
    return std::count_if(columns.begin(), columns.end(), [&](Index j) { return record.series(j).has(i); }) >=
           least;
  });
  return std::make_shared<const Subrecord>(record.table(), rows, record.sorted_by(columns) < 0);
}

/// `what` is the plural of a row of `table`.
inline void require_overlap(const Record& record, const Columns& columns, const Eigen::MatrixXd& table,
                            const char* what) {
  const auto label = [&](Index j) { return record.series(columns[static_cast<std::size_t>(j)]).label(); };
  require(table.rows() >= fewest_to_simulate, "a simulation takes at least ", fewest_to_simulate, " ", what,
          " with most of its variables, and the record has ", table.rows(),
          "; use a longer record, or leave out the variables with the most gaps");
  if (!table.hasNaN()) return;
  const Eigen::MatrixXd present = (!table.array().isNaN()).cast<double>();
  for (Index j = 0; j < table.cols(); ++j) {
    checkpoint();
    for (Index i = 0; i < j; ++i) {
      const double shared = dot(present.col(i), present.col(j));
      require(shared >= fewest_to_simulate, label(i), " and ", label(j), " share only ", shared, " ", what,
              ", and a simulation takes at least ", fewest_to_simulate, "; leave one of them out");
    }
  }
}

/// A simulator with the quantiles of its variables. Values are times their signs.
struct RowLaw {
  Simulator simulator;
  Array<Quantiles> quantiles;
  Array<double> signs;

  /// The record's rows, at the values of their scores.
  [[nodiscard]] Eigen::MatrixXd recorded() const {
    Eigen::MatrixXd values = simulator.scores();
    parallel_each(values.cols(), 30 * number(values.rows()), [&](Index j) {
      interruptible_for(values.rows(), [&](Index i) { values(i, j) = quantiles[j](values(i, j)); });
    });
    return values;
  }

  /// Turns such values into the data's own. Adding 0 leaves no -0.
  void to_units(Eigen::MatrixXd& values) const {
    for (Index j = 0; j < values.cols(); ++j) values.col(j) = (signs[j] * values.col(j)).array() + 0.0;
  }

  /// A large cloud from a fixed seed. It sets the margins of drawn rows.
  [[nodiscard]] std::shared_ptr<const Cloud> pilot() const {
    return memo.get({}, [&] {
      Cloud cloud =
          simulator.cloud(simulator.d() == 1 ? 1000 : 100'000 + 2000 * simulator.d(), 0, 0, std::nullopt);
      return Cloud{{}, {}, std::move(cloud.to_even), cloud.drawn_chance};
    });
  }

  Memo memo = Memo();
};

/// `record` must outlive this.
class RowModel {
 public:
  /// It is fitted once for the next few questions.
  static std::shared_ptr<const RowModel> of(const Record& record, const Columns& columns) {
    checked_event(record, {columns, {}, {}});
    return record.recent().get(columns, [&] { return RowModel(record, columns); });
  }

  [[nodiscard]] const Record& record() const { return *record_; }
  [[nodiscard]] const Columns& columns() const { return columns_; }
  [[nodiscard]] Index d() const { return table_.cols(); }
  /// Those with most of the variables.
  [[nodiscard]] const Subrecord& rows() const { return *rows_; }
  /// The values on those rows, times their signs, with NaN in the gaps.
  [[nodiscard]] const Eigen::MatrixXd& table() const { return table_; }
  [[nodiscard]] const RowLaw& law() const { return law_; }
  [[nodiscard]] EventModel alone(Index j) const {
    return {*record_, {{columns_[static_cast<std::size_t>(j)]}, {}, {}}};
  }
  [[nodiscard]] const Margin& margin_of_end(Index end) const { return *ends_[end].margin; }
  [[nodiscard]] const EpisodeRate& episodes_of_end(Index end) const { return *ends_[end].episodes; }

  /// The longest run length of the variables. Where these rows have gaps, each variable's comes from its own.
  [[nodiscard]] Lag episode_gap() const {
    if (!table_.hasNaN()) return rows_->episode_gap(columns_);
    double steps = 0;
    for (Index j = 0; j < d(); ++j) steps = std::max(steps, alone(j).episode_gap().table_steps);
    return rows_->timeline().lag_of({steps, false});
  }

 private:
  struct End {
    std::shared_ptr<const Margin> margin;
    std::shared_ptr<const EpisodeRate> episodes;
  };

  RowModel(const Record& record, Columns columns)
      : record_(&record),
        columns_(std::move(columns)),
        rows_(rows_with(record, columns_, static_cast<Index>(columns_.size()) / 2 + 1)),
        table_(table_of(record, columns_, rows_->rows())),
        ends_(fitted_ends()),
        law_{Simulator(table_, rows_->is_in_time() ? record.table().block_length : 1, true),
             Array<Quantiles>(d()),
             {}} {
    parallel_each(d(), 1e7, [&](Index j) {
      law_.quantiles[j] = Quantiles(ends_[2 * j].margin->sorted().values, tail_table(ends_[2 * j].margin),
                                    tail_table(ends_[2 * j + 1].margin));
    });
    for (const Index j : columns_) law_.signs.push_back(record.series(j).sign());
  }

  [[nodiscard]] Array<End> fitted_ends() const {
    require_overlap(*record_, columns_, table_, "rows");
    require_memory((4000 + 300 * std::sqrt(number(table_.rows()))) * number(d()) * number(d()), "simulating ",
                   d(), " variables");
    Array<End> ends(2 * d());
    parallel_each(ends.size(), 1e6, [&](Index end) {
      const EventModel variable = alone(end / 2);
      ends[end] = end % 2 == 0 ? End{variable.margin(0), variable.own_episodes(0)} : opposite_end(variable);
    });
    return ends;
  }

  /// Of the negated values, by the same rules.
  static End opposite_end(const EventModel& alone) {
    const Subrecord& rows = alone.rows();
    Array<Key> keys = alone.own(0).keys();
    for (Key& key : keys) key = ~key;
    const auto flipped = std::make_shared<const Variable>(std::move(keys));
    const std::optional<Index> block = rows.is_in_time() ? alone.record().table().block_length : 1;
    Declustering declustering;
    if (block != 1 && !flipped->is_sorted()) {
      declustering.gap =
          rows.timeline().lag_of_rows(automatic_run_length(*flipped, rows.timeline(), rows.steps_a_year()));
      declustering.episodes =
          std::make_shared<const EpisodeRate>(episodes_of(*flipped, rows.timeline(), declustering.gap));
    }
    return {std::make_shared<const Margin>(
                SortedValues(*flipped, [&](Key key) { return -alone.series(0).value(~key); }), std::nullopt,
                declustering, Sample(Variables(1, flipped), block).block_length, alone.series(0).label()),
            declustering.episodes};
  }

  const Record* record_;
  Columns columns_;
  std::shared_ptr<const Subrecord> rows_;
  Eigen::MatrixXd table_;
  Array<End> ends_;
  RowLaw law_;
};

/// The levels, times the variables' signs, that are known to be passed. Columns count within a model.
using Given = Array<std::pair<Index, double>>;

inline Given given_in(const RowModel& model, const std::vector<std::pair<Index, double>>& stated) {
  Given given;
  for (const auto& [column, level] : stated) {
    const Columns& columns = model.columns();
    const Index j = std::find(columns.begin(), columns.end(), column) - columns.begin();
    require(j < model.d(), "given names column ", column, ", which is not among the variables");
    const Series& series = model.record().series(column);
    require_domain(std::isfinite(level), "given levels must be finite, got ", level, " for ", series.label());
    given.emplace_back(j, series.level(level));
    require_domain(model.law().quantiles[j](top_score - 1) > given.back().second, "the given level of ",
                   series.label(),
                   " has a chance below 3e-10 a row, too small to simulate; choose a less extreme one");
  }
  return given;
}

/// The rarest of the conditions, if there is any.
inline std::optional<Focus> focus_of(const RowLaw& law, const Given& given) {
  std::optional<Focus> focus;
  for (const auto& [j, level] : given) {
    const double score = law.quantiles[j].score_beyond(level, top_score);
    if (!focus || score > focus->score) focus = Focus{j, score};
  }
  return focus;
}

template <class Values>
bool meets(const Given& given, const Values& row) {
  return std::all_of(given.begin(), given.end(),
                     [&](const auto& one) { return row[one.first] > one.second; });
}

inline void refuse_within(const Record& record, const char* what) {
  if (record.within().length == 0) return;
  throw Refusal({"",
                 {},
                 {},
                 text(what, " is about single rows, and so has no use for {within}"),
                 "leave it out, or take the variables' maxima over that time first"});
}

}  // namespace betatail::detail
