// The length of the multiplier bootstrap's blocks, from the clustering of extremes in time.
#pragma once

#include <betatail/detail/estimator.hpp>
#include <betatail/detail/ranking.hpp>

#include <stdexcept>

namespace betatail::detail {

inline Index pick_block_length(const Ranking& /*ranking*/, const Estimator& /*estimator*/) {
  throw std::invalid_argument("block_length must be a number of rows");
}

}  // namespace betatail::detail
