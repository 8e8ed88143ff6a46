// From the results and exceptions of the C++ library to handles and a status.
#pragma once

#include <array>
#include <cstdio>
#include <new>
#include <stdexcept>

#include "arguments.hpp"

namespace betatail::c_api {

inline thread_local std::array<char, 2048> last_error{};  // fixed, so that reporting a failure cannot fail

inline betatail_status fail(betatail_status status, const char* message) noexcept {
  static_cast<void>(std::snprintf(last_error.data(), last_error.size(), "%s", message));
  return status;
}

template <class Work>
betatail_status guarded(const Work& work) noexcept {
  try {
    work();
    return BETATAIL_OK;
  } catch (const std::invalid_argument& error) {
    return fail(BETATAIL_INVALID_ARGUMENT, error.what());
  } catch (const std::domain_error& error) {
    return fail(BETATAIL_DOMAIN_ERROR, error.what());
  } catch (const OutOfMemory& error) {
    return fail(BETATAIL_OUT_OF_MEMORY, error.what());
  } catch (const std::bad_alloc&) {
    return fail(BETATAIL_OUT_OF_MEMORY, "the system has no more memory to give; ask for less at a time");
  } catch (const Cancelled&) {
    return fail(BETATAIL_CANCELLED, "the call was cancelled by a callback");
  } catch (const std::exception& error) {
    return fail(BETATAIL_INTERNAL_ERROR, error.what());
  } catch (...) {
    return fail(BETATAIL_INTERNAL_ERROR, "a callback threw an exception of unknown type");
  }
}

template <class Handle, class Make>
betatail_status create(Handle** handle, const Make& make) noexcept {
  return guarded([&] {
    pointee(handle, "the address of the new handle") = nullptr;
    *handle = new Handle{make()};  // NOLINT(bugprone-unhandled-exception-at-new): `guarded` catches it
  });
}

template <class Target, class Value>
void tell(Target* target, Value value) {
  if (target != nullptr) *target = static_cast<Target>(value);
}

/// Runs `work`, and has a refusal call the columns by their names.
template <class Work>
auto naming(const Names& names, const Work& work) {
  try {
    return work();
  } catch (const detail::Refusal& refusal) {
    throw std::invalid_argument(refusal.record().message(names));
  }
}

}  // namespace betatail::c_api
