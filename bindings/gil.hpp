// Leaving the GIL and taking it back, in a way that survives the interpreter's exit.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>
#include <utility>

namespace betatail::python {

namespace py = pybind11;

/// Calls a function of CPython's that may want the GIL. Before 3.14, an interpreter that is exiting ends a
/// daemon thread there by unwinding its stack, which C++ cannot survive. The thread sleeps instead, as in
/// 3.14.
template <class Step>
void surviving_exit(const Step& step) {
  struct Sleeper {
    bool returned = false;
    ~Sleeper() {
      while (!returned) std::this_thread::sleep_for(std::chrono::hours(1));  // NOLINT(*-infinite-loop)
    }
  } sleeper;
  // Through a pointer that no compiler can see through, so that it keeps the destructor on the way out.
  void (*volatile run)(const Step&) = [](const Step& taken) { taken(); };
  run(step);
  sleeper.returned = true;
}

template <auto entry, class Result, class... Arguments>
void guard_numpy_entry(Result (*function)(Arguments...)) {
  static const auto plain = function;
  py::detail::npy_api::get().*entry = [](Arguments... arguments) {
    Result result{};
    surviving_exit([&] { result = plain(arguments...); });
    return result;
  };
}

/// NumPy leaves the GIL while it copies, also beneath pybind11's conversions. This module has its own table
/// of the functions through which they reach NumPy.
inline void guard_numpy_copies() {
  using Table = py::detail::npy_api;
  guard_numpy_entry<&Table::PyArray_FromAny_>(Table::get().PyArray_FromAny_);
  guard_numpy_entry<&Table::PyArray_CopyInto_>(Table::get().PyArray_CopyInto_);
  guard_numpy_entry<&Table::PyArray_NewCopy_>(Table::get().PyArray_NewCopy_);
}

/// The way to call Python code from beneath the core.
template <class... Arguments>
py::object call_python(const py::handle& function, Arguments&&... arguments) {
  const py::tuple packed = py::make_tuple(std::forward<Arguments>(arguments)...);
  PyObject* result = nullptr;
  surviving_exit([&] { result = PyObject_CallObject(function.ptr(), packed.ptr()); });
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

/// Has this thread hold the GIL, or not, for the length of a scope.
class Gil {
 public:
  static Gil held() { return Gil(true); }
  static Gil released() { return Gil(false); }

  ~Gil() { hold(held_before_); }
  Gil(const Gil&) = delete;
  Gil& operator=(const Gil&) = delete;

 private:
  explicit Gil(bool wanted) : held_before_(saved() == nullptr) { hold(wanted); }

  static PyThreadState*& saved() {
    thread_local PyThreadState* state = nullptr;
    return state;
  }

  static void hold(bool wanted) {
    if (wanted == (saved() == nullptr)) return;
    if (wanted) {
      surviving_exit([] { PyEval_RestoreThread(std::exchange(saved(), nullptr)); });
    } else {
      saved() = PyEval_SaveThread();
    }
  }

  bool held_before_;
};

}  // namespace betatail::python
