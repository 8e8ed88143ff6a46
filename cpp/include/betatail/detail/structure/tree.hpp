// The minimum spanning tree of a full matrix of distances, by Prim's method, in O(d^2).
#pragma once

#include <betatail/detail/base/call.hpp>
#include <betatail/detail/base/storage.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <tuple>
#include <vector>

namespace betatail::detail {

struct Edge {
  Index first;  // below `second`
  Index second;
  double weight;

  /// The ends settle equal weights, so that there is only one lightest tree.
  bool operator<(const Edge& other) const {
    return std::tie(weight, first, second) < std::tie(other.weight, other.first, other.second);
  }
};

/// The d - 1 edges, lightest first.
inline std::vector<Edge> spanning_tree(const Eigen::MatrixXd& distances) {
  struct Waiting {
    Index node;
    Edge link;  // the lightest that joins it to the tree so far
  };
  Array<Waiting> waiting;
  for (Index j = 1; j < distances.cols(); ++j) waiting.push_back({j, {0, j, distances(j, 0)}});
  std::vector<Edge> tree;
  while (!waiting.empty()) {
    checkpoint();
    const auto nearest = std::min_element(waiting.begin(), waiting.end(),
                                          [](const Waiting& a, const Waiting& b) { return a.link < b.link; });
    const Index joined = nearest->node;
    tree.push_back(nearest->link);
    waiting.erase(nearest);
    for (auto& [node, link] : waiting) {
      link = std::min(link, Edge{std::min(node, joined), std::max(node, joined), distances(node, joined)});
    }
  }
  std::sort(tree.begin(), tree.end());
  return tree;
}

}  // namespace betatail::detail
