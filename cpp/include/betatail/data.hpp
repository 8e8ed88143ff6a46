// A view of the caller's table. Estimators copy what they need, so it has to outlive the constructor only.
#pragma once

#include <betatail/detail/base/hide_macros.hpp>

#include <betatail/options.hpp>

#include <Eigen/Core>
#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#if !EIGEN_VERSION_AT_LEAST(3, 4, 0)
#error "betatail needs Eigen 3.4 or later"
#endif

namespace betatail {

enum class ValueType : std::uint8_t { float64, float32, int64, uint64 };

struct ColumnView {
  const void* values = nullptr;
  Index stride = sizeof(double);  ///< in bytes; may be negative
  ValueType type = ValueType::float64;
  const bool* missing = nullptr;            ///< optional, one contiguous flag a row; NaN is always missing
  std::string name;                         ///< optional, for messages
  std::optional<Side> side = std::nullopt;  ///< optional, in place of a tail's own side
};

/// n observations of d variables.
class Data {
 public:
  Data(Index rows, std::vector<ColumnView> columns) : rows_(rows), columns_(std::move(columns)) {}

  /// Any Eigen matrix, array or expression of doubles. What is already in memory is not copied.
  template <class Derived>
  Data(const Eigen::DenseBase<Derived>& matrix) : rows_(matrix.rows()) {  // NOLINT(*-explicit-*)
    static_assert(std::is_same_v<typename Derived::Scalar, double>, "data must hold doubles");
    if constexpr ((int{Derived::Flags} & Eigen::DirectAccessBit) != 0) {
      view(matrix.derived());
    } else {
      evaluated_ = std::make_shared<const Eigen::MatrixXd>(matrix.derived().matrix());
      view(*evaluated_);
    }
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] const std::vector<ColumnView>& columns() const { return columns_; }

  /// The same table, with a side for each variable.
  [[nodiscard]] Data with_sides(const std::vector<Side>& sides) const {
    if (sides.size() != columns_.size()) {
      throw std::invalid_argument("sides must have one entry for each of the " +
                                  std::to_string(columns_.size()) + " columns, got " +
                                  std::to_string(sides.size()));
    }
    Data sided = *this;
    for (std::size_t j = 0; j < sides.size(); ++j) sided.columns_[j].side = sides[j];
    return sided;
  }

 private:
  template <class Matrix>
  void view(const Matrix& matrix) {
    for (Index j = 0; j < matrix.cols(); ++j) {
      ColumnView& column = columns_.emplace_back();
      column.values = rows_ > 0 ? matrix.data() + j * matrix.colStride() : nullptr;
      column.stride = matrix.rowStride() * Index{sizeof(double)};
    }
  }

  Index rows_;
  std::vector<ColumnView> columns_;
  std::shared_ptr<const Eigen::MatrixXd> evaluated_;
};

/// q points, one a row.
using Points = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

}  // namespace betatail

#include <betatail/detail/base/restore_macros.hpp>
