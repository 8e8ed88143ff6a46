// An error about some columns, as a record, so that a host can give it their names.
#pragma once

#include <betatail/doubt.hpp>

#include <memory>
#include <stdexcept>

namespace betatail::detail {

class Refusal : public std::invalid_argument {
 public:
  explicit Refusal(const Doubt& record)
      : std::invalid_argument(record.message()), record_(std::make_shared<const Doubt>(record)) {}

  [[nodiscard]] const Doubt& record() const { return *record_; }

 private:
  std::shared_ptr<const Doubt> record_;  // whose copy cannot throw
};

}  // namespace betatail::detail
