// The chance that both of a pair are beyond uneven levels, from a fan of rays with ratios 1, 4, 16, ...
//
// Rays fitted one by one disagree by their noise, so that a rarer event could come out likelier. Here each
// ray is held between two points of its neighbour that enclose it, and the answer is interpolated between two
// rays. The sample keeps their fits, so a return curve costs a few of them and not one for each trial point.
#pragma once

#include <betatail/detail/dependence/ray.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace betatail::detail {

/// The ray on which all variables have the same chance.
inline Ray even_ray(const Sample& sample) {
  const auto fit = [&] { return *Ray(sample, Event::all(Array<double>(sample.d(), 1e-3))).fit(); };
  return {sample, sample.fits.get({}, fit)};
}

class Fan {
 public:
  /// `rare` is the variable with the smaller chance.
  Fan(const Sample& sample, Index rare) : sample_(&sample), rare_(rare), rays_{even_ray(sample)} {}

  /// The greatest chance of the commoner variable that the rays reach.
  [[nodiscard]] double edge() const { return ThresholdGrid::cap(*sample_, 1 - rare_); }

  [[nodiscard]] bool holds(const Event& event) const {
    const double rare = event.p[rare_];
    const double common = event.p[1 - rare_];
    return rare > 1e-80 && rare <= common && common <= edge() && !rays_[0].is_in_body(rare) &&
           turns(event) < rays_a_side;
  }

  Bounded at(const Event& event, double z) {
    const double common = event.p[1 - rare_];
    const auto near = static_cast<Index>(turns(event));
    const double part = turns(event) - static_cast<double>(near);
    const auto between = [&](double first, double second) {
      return std::pow(first, 1 - part) * std::pow(second, part);
    };
    const auto value = [&] {
      // After round k, held[m] is on ray k, where the commoner variable's chance is quartered m times.
      Array<double> held(near + 2);
      double on_near = 0;
      for (Index k = 0; k <= near + 1; ++k) {
        on_near = held[0];
        for (Index m = 0; m + k <= near + 1; ++m) {
          const double own = ray(k).modelled(point(k, quartered(common, m)));
          held[m] = k == 0 ? own : std::min(held[m], std::max(held[m + 1], own));
        }
      }
      return between(on_near, held[0]);
    };
    const auto limits = [&] {
      const Range first = ray(near).limits_at(quartered(common, near), z);
      const Range second = ray(near + 1).limits_at(quartered(common, near + 1), z);
      return Range{between(first.low, second.low), between(first.high, second.high)};
    };
    return even_ray(*sample_).near_count(event, z, value, limits);
  }

 private:
  static constexpr Index rays_a_side = 16;

  static double quartered(double chance, Index times) {
    return std::ldexp(chance, -2 * static_cast<int>(times));
  }

  /// How many rays lie between the diagonal and the event.
  [[nodiscard]] double turns(const Event& event) const {
    return std::log2(event.p[1 - rare_] / event.p[rare_]) / 2;
  }

  [[nodiscard]] Event point(Index k, double common) const {
    Event event = Event::all(Array<double>(2, common));
    event.p[rare_] = quartered(common, k);
    return event;
  }

  Ray& ray(Index k) {
    for (auto next = static_cast<Index>(rays_.size()); next <= k; ++next) {
      const auto fit = [&] {
        return *Ray(*sample_, point(next, 0x1p-40), rays_[0].hint(quartered(1, next))).fit();
      };
      rays_.emplace_back(*sample_, sample_->fits.get({rare_, next}, fit));
    }
    return rays_[static_cast<std::size_t>(k)];
  }

  const Sample* sample_;
  Index rare_;
  std::vector<Ray> rays_;
};

}  // namespace betatail::detail
