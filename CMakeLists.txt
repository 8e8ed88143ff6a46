cmake_minimum_required(VERSION 3.21...4.0)

set(version_header "${CMAKE_CURRENT_SOURCE_DIR}/cpp/include/betatail/version.hpp")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${version_header}")
file(STRINGS "${version_header}" version_line REGEX "^#define BETATAIL_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")

project(
  betatail
  VERSION ${version}
  DESCRIPTION "Tail dependence through the empirical beta copula"
  LANGUAGES CXX)

# Neither a parent project nor a wheel gets the C library or the tests unasked.
if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  set(standalone ON)
  option(BUILD_TESTING "Build the C++ tests" ON)
else()
  set(standalone OFF)
endif()
option(BETATAIL_OPENMP "Use OpenMP where the compiler has it" ON)
option(BETATAIL_C_API "Build the shared library betatail_c" ${standalone})
option(BETATAIL_INSTALL "Make the install rules" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL
   AND NOT CMAKE_BUILD_TYPE
   AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug, Release, RelWithDebInfo or MinSizeRel" FORCE)
endif()

if(SKBUILD)
  # Where betatail.get_include() and betatail.get_cmake_dir() look.
  set(CMAKE_INSTALL_INCLUDEDIR include)
  set(CMAKE_INSTALL_DATADIR share)
endif()
include(GNUInstallDirs)

add_library(betatail INTERFACE)
add_library(betatail::betatail ALIAS betatail)
target_compile_features(betatail INTERFACE cxx_std_17)
target_include_directories(betatail INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>")

include(cmake/betatail-dependencies.cmake)
if(NOT TARGET Eigen3::Eigen)
  message(FATAL_ERROR "${betatail_eigen_advice}")
endif()
# The installed package looks for these again, with its user's compiler.
target_link_libraries(betatail INTERFACE "$<BUILD_INTERFACE:${betatail_dependencies}>")
target_compile_options(betatail INTERFACE "$<BUILD_INTERFACE:${betatail_options}>")

# Settings of whatever this project compiles, which its users do not inherit.
function(betatail_compile target)
  target_link_libraries(${target} PRIVATE betatail::betatail)
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE)
  if(MSVC) # where clang-cl would take -Wall for every warning there is
    target_compile_options(${target} PRIVATE /permissive- /utf-8)
  else()
    target_compile_options(
      ${target} PRIVATE "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-Wall;-Wextra;-Wpedantic;-Wshadow>")
  endif()
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF CXX_STANDARD 17)
endfunction()

if(BETATAIL_C_API)
  add_subdirectory(cpp/c_api)
endif()
if(PROJECT_IS_TOP_LEVEL AND (SKBUILD OR BETATAIL_PYTHON)) # the latter lets clang-tidy see the module
  add_subdirectory(bindings)
endif()
if(standalone AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
if(BETATAIL_INSTALL)
  include(cmake/install.cmake)
endif()
