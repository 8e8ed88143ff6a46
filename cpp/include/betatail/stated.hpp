// The three ways to say how extreme a level is.
#pragma once

#include <cstdint>

namespace betatail {

/// In the data's own units, by the chance a row of passing it, or by the years between episodes beyond it.
enum class Stated : std::uint8_t { values, chances, periods };

}  // namespace betatail
