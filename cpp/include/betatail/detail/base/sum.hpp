// Sums in a fixed order. Eigen's own sums and products follow the width of the processor's vectors and change
// with its version, so no result may pass through them.
#pragma once

#include <betatail/detail/base/call.hpp>

#include <algorithm>
#include <type_traits>

namespace betatail::detail {

/// The sum of term(i) over [0, size). Four chains hide the latency, and blocks keep rounding from growing
/// with n.
template <class Term>
auto block_sum(Index size, Term term) {
  using Sum = std::common_type_t<double, decltype(term(size))>;
  constexpr Index block = 1024;
  Sum total = 0;
  for (Index i = 0; i < size;) {
    if (i > 0 && i % (block * block) == 0) checkpoint();
    const Index end = std::min(size, i + block);
    Sum a = 0;
    Sum b = 0;
    Sum c = 0;
    Sum d = 0;
    for (; i + 4 <= end; i += 4) {
      a = a + term(i);
      b = b + term(i + 1);
      c = c + term(i + 2);
      d = d + term(i + 3);
    }
    for (; i < end; ++i) a = a + term(i);
    total = total + ((a + b) + (c + d));
  }
  return total;
}

/// Of an Eigen vector or expression.
template <class Vector>
double sum_of(const Vector& values) {
  return block_sum(values.size(), [&](Index i) { return values.coeff(i); });
}

template <class Vector>
double mean_of(const Vector& values) {
  return sum_of(values) / static_cast<double>(values.size());
}

/// Of two vectors that lie contiguous in memory, such as the columns of a matrix.
template <class First, class Second>
double dot(const First& first, const Second& second) {
  static_assert(First::InnerStrideAtCompileTime == 1 && Second::InnerStrideAtCompileTime == 1);
  return block_sum(first.size(), [a = first.data(), b = second.data()](Index i) { return a[i] * b[i]; });
}

/// A matrix times a vector.
template <class Matrix, class Vector>
Vector times(const Matrix& matrix, const Vector& vector) {
  Vector product = Vector::Zero(matrix.rows());
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = 0; i < matrix.rows(); ++i) product[i] += matrix(i, j) * vector[j];
  }
  return product;
}

}  // namespace betatail::detail
