// A query of a sample with gaps, as queries of the sets of columns that its values involve.
#pragma once

#include <betatail/detail/base/call.hpp>
#include <betatail/detail/base/storage.hpp>
#include <betatail/detail/base/wording.hpp>
#include <betatail/detail/estimator/query.hpp>
#include <betatail/doubt.hpp>

#include <limits>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace betatail::detail {

/// Columns that share fewer rows than this have no value.
inline constexpr Index fewest_shared_rows = 10;

struct Piece {
  std::vector<Index> columns;
  Query query;  // of those columns alone
  /// Where each of its values goes in the whole answer. For chi, the places of the pair and of its mirror
  /// image.
  std::vector<Index> entries;

  void scatter(const double* values, double* answer) const {
    for (std::size_t i = 0; i < entries.size(); ++i)
      answer[entries[i]] = values[query.quantity == Quantity::chi ? 1 : i];
  }
};

struct Pieces {
  Array<Piece> list;
  /// The values that need no data: margins, zeros and the diagonal of chi. The others are NaN.
  Eigen::VectorXd known;

  explicit Pieces(const Query& query)
      : known(Eigen::VectorXd::Constant(query.size(), std::numeric_limits<double>::quiet_NaN())) {
    if (query.quantity == Quantity::chi) {
      split_pairs(query.d());
    } else {
      split_points(query);
    }
  }

 private:
  void split_pairs(Index d) {
    require_memory(128 * number(d) * number(d), "chi for ", d, " variables with gaps");
    const Query pair{Quantity::chi, Points::Ones(1, 2)};
    for (Index i = 0; i < d; ++i) {
      checkpoint();
      known[i * d + i] = 1;
      for (Index j = i + 1; j < d; ++j) {
        list.push_back({{i, j}, pair, {i * d + j, j * d + i}});
      }
    }
  }

  void split_points(const Query& query) {
    std::map<std::vector<Index>, std::vector<Index>> items_of;
    interruptible_for(query.items(), [&](Index item) {
      std::vector<Index> columns;
      for (Index j = 0; j < query.d(); ++j) {
        if (query.points(item, j) > 0) columns.push_back(j);
      }
      if (query.quantity == Quantity::tail_copula && static_cast<Index>(columns.size()) < query.d()) {
        known[item] = 0;
      } else if (columns.size() < 2) {
        known[item] = query.points.row(item).maxCoeff();
      } else {
        items_of[std::move(columns)].push_back(item);
      }
    });
    for (const auto& [columns, items] : items_of) {
      list.push_back({columns, {query.quantity, query.points(items, columns)}, items});
    }
  }
};

/// Why `columns`, which share `rows` rows, have no value. As a warning, it stands for `others` more pairs.
inline Doubt no_overlap(std::vector<Index> columns, Index rows, Index others = 0) {
  const char* fault = rows < fewest_shared_rows
                          ? "too few for an estimate"
                          : "in which one is constant, or which are fewer than the correction's k_rho";
  return Doubt{"overlap",
               std::move(columns),
               {{"rows", number(rows)}, {"pairs", number(others + 1)}},
               text("too few shared rows: {columns} have values together in ", counted(rows, "row"), ", ",
                    fault, others > 0 ? ", and likewise " + counted(others, "other pair") : ""),
               "ask about fewer variables at a time, or leave out the emptiest"};
}

inline Doubt little_overlap(std::vector<Index> columns, Index rows) {
  return Doubt{"few",
               std::move(columns),
               {{"rows", number(rows)}},
               text("too few extremes: {columns} have values together in only ", rows,
                    " rows, too few to show a tail"),
               "ask about fewer variables at a time, or leave out the emptiest"};
}

}  // namespace betatail::detail
