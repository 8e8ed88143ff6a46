# Lists the targets that the headers need in betatail_dependencies, and the flags in betatail_options. Shared by
# the build and the installed package.

# Eigen accepts no request across a major version, and went from 3 to 5.
foreach(betatail_eigen 3.4 5)
  if(NOT TARGET Eigen3::Eigen)
    # The suffix is where the PyPI package cmeel-eigen puts it, below site-packages.
    find_package(Eigen3 ${betatail_eigen} CONFIG QUIET PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
  endif()
endforeach()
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

# Fused multiply-adds round differently, so a seed would give other bits on other processors. MSVC makes none
# since Visual Studio 2022. Its older parser refuses lambdas that read a constant without capturing it.
set(betatail_options "")
if(CMAKE_CXX_COMPILER_ID STREQUAL "MSVC")
  set(betatail_options /Zc:lambda /bigobj)
elseif(MSVC)
  set(betatail_options /clang:-ffp-contract=off /bigobj)
elseif(CMAKE_CXX_COMPILER_ID MATCHES "^(GNU|Clang|AppleClang|IntelLLVM)$")
  set(betatail_options -ffp-contract=off)
  if(MINGW) # Unoptimised, Eigen's templates overflow the sections of a plain object file.
    list(APPEND betatail_options -Wa,-mbig-obj)
  endif()
endif()
list(TRANSFORM betatail_options REPLACE ".+" "$<$<COMPILE_LANGUAGE:CXX>:\\0>")
