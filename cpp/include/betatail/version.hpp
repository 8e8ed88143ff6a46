// The one source of the version: CMake and the Python package read it from this file.
#pragma once

#define BETATAIL_VERSION "0.1.0"

namespace betatail {

inline constexpr const char* version = BETATAIL_VERSION;

}  // namespace betatail
