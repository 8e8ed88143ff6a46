// The rows that are complete in the variables of a question, and how long their extremes cluster.
#pragma once

#include <betatail/detail/joint/variable.hpp>
#include <betatail/detail/resampler/block_length.hpp>

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace betatail::detail {

struct RayFit;

struct JointSample {
  /// The least that has a quarter to count in.
  static constexpr Index fewest_rows = 12;
  static constexpr Index rays_a_side = 16;
  using Rays = std::array<Cache<std::shared_ptr<const RayFit>>, 2 * rays_a_side + 1>;

  Array<std::shared_ptr<const Variable>> variables;
  /// The rows' places in the record; empty if they are all of it.
  Array<Row> rows;
  Index block_length = 1;
  /// Kept once they are known: the even ray with a pair's fan, and what the pairs say of the courses.
  std::shared_ptr<const Rays> rays = std::make_shared<Rays>();
  std::shared_ptr<const Cache<std::vector<double>>> of_pairs = std::make_shared<Cache<std::vector<double>>>();

  [[nodiscard]] Index n() const { return variables[0]->n(); }
  [[nodiscard]] Index d() const { return variables.size(); }

  /// The first variable that takes one value only, or -1.
  [[nodiscard]] Index constant() const {
    return find([](const Variable& variable) { return variable.above_least() == 0; });
  }
  [[nodiscard]] Index sorted_by() const {
    return find([](const Variable& variable) { return variable.is_sorted(); });
  }
  [[nodiscard]] bool can_answer() const { return n() >= fewest_rows && constant() < 0; }

  /// 1 unless clusters show, so that independent rows mostly give the same answer in any order.
  [[nodiscard]] Index pick_block_length() const {
    if (!can_answer() || sorted_by() >= 0) return 1;
    Array<Clustering> series;
    for (const auto& variable : variables) series.push_back(variable->clustering());
    series.push_back(clustering_of(joint_times(), n(), 1));
    const auto level = 0.05 / static_cast<double>(series.size());
    const bool clustered =
        std::any_of(series.begin(), series.end(), [&](const Clustering& one) { return one.p_value < level; });
    return clustered ? block_length_for(series, n()) : 1;
  }

 private:
  template <class Test>
  [[nodiscard]] Index find(Test holds) const {
    for (Index j = 0; j < d(); ++j) {
      if (holds(*variables[j])) return j;
    }
    return -1;
  }

  /// The rows extreme in every variable. They cluster if the dependence comes and goes, even where no
  /// variable's own extremes do.
  [[nodiscard]] Times joint_times() const {
    const auto depth = static_cast<double>(variables[0]->clustering_depth());
    Array<Row> kept;
    for (Index j = 0; j < d(); ++j) {
      const auto places = variables[j]->places(depth);
      if (j == 0)
        kept.insert(kept.end(), places->top->rows.begin(), places->top->rows.begin() + places->reach(depth));
      const auto ordinary = [&](Row row) { return Places::weight(places->by_row[row], depth) < 0.5; };
      kept.erase(std::remove_if(kept.begin(), kept.end(), ordinary), kept.end());
    }
    return Variable::in_order(kept.data(), kept.size());
  }
};

}  // namespace betatail::detail
