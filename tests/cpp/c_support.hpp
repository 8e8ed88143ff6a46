// Handles and statuses, for the tests of the C interface.
#pragma once

#include <betatail.h>

#include <utility>

#include "support.hpp"

namespace support {

inline betatail_matrix view(const MatrixXd& m) { return betatail_column_major(m.data(), m.rows(), m.cols()); }
inline betatail_matrix view(const Points& m) { return betatail_row_major(m.data(), m.rows(), m.cols()); }

inline Verdict ok(betatail_status status) { return verdict(status == BETATAIL_OK, betatail_last_error()); }

inline Verdict fails(betatail_status status, const std::string& words,
                     betatail_status expected = BETATAIL_INVALID_ARGUMENT) {
  const std::string message = betatail_last_error();
  return verdict(status == expected && message.find(words) != std::string::npos,
                 detail::text(status, ": ", message));
}

template <class Struct>
Struct made_by(betatail_status (*init)(Struct*, size_t)) {
  Struct options;
  BOOST_REQUIRE(ok(init(&options, sizeof options)));
  return options;
}

/// Frees a handle when it is replaced or goes out of scope.
template <class Handle, void (*Free)(Handle*)>
class Owner {
 public:
  Owner() = default;
  Owner(const Owner&) = delete;
  Owner& operator=(const Owner&) = delete;
  ~Owner() { Free(handle_); }
  operator Handle*() const { return handle_; }
  Handle** fresh() {
    Free(std::exchange(handle_, nullptr));
    return &handle_;
  }

 private:
  Handle* handle_ = nullptr;
};

}  // namespace support
