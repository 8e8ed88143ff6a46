# Lists in betatail_dependencies the targets that the headers need. Shared by the build and the installed package.

if(NOT TARGET Eigen3::Eigen)
  # The suffix is where the PyPI package cmeel-eigen puts it, below site-packages.
  find_package(Eigen3 CONFIG QUIET PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
endif()
string(CONCAT betatail_eigen_advice
              "betatail needs Eigen 3.4 or later. Install it (Debian: libeigen3-dev; PyPI: cmeel-eigen), "
              "and if it is in an unusual place, add its prefix or site-packages to CMAKE_PREFIX_PATH.")

set(betatail_dependencies "")
find_package(Threads QUIET)
foreach(betatail_dependency Eigen3::Eigen Threads::Threads)
  if(TARGET ${betatail_dependency})
    list(APPEND betatail_dependencies ${betatail_dependency})
  endif()
endforeach()

if(BETATAIL_OPENMP OR NOT DEFINED BETATAIL_OPENMP)
  find_package(OpenMP QUIET COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    list(APPEND betatail_dependencies OpenMP::OpenMP_CXX)
  else()
    message(STATUS "betatail: this compiler has no OpenMP, so it will use one thread")
  endif()
endif()
