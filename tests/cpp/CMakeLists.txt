set(BETATAIL_TEST_FILES "test_*.cpp" CACHE STRING "The files of C++ tests to build, as a list of patterns")
set(BETATAIL_TESTS_LEFT_OUT "^$" CACHE STRING "A regular expression for those of them to leave out")
set(BETATAIL_BOOST_HEADERS "" CACHE PATH "Compile Boost.Test from these headers, as for another platform")
mark_as_advanced(BETATAIL_TEST_FILES BETATAIL_TESTS_LEFT_OUT BETATAIL_BOOST_HEADERS)

if(NOT BETATAIL_BOOST_HEADERS)
  # The PyPI package cmeel-boost shares its prefix with cmeel-eigen.
  find_package(Boost 1.74 CONFIG QUIET COMPONENTS unit_test_framework HINTS "${Eigen3_DIR}/../../..")
  if(NOT Boost_FOUND)
    message(WARNING "The tests are not built: they need Boost.Test (Debian: libboost-test-dev; PyPI: cmeel-boost). "
                    "Pass -DBUILD_TESTING=OFF if you do not want them.")
    return()
  endif()
endif()

file(GLOB sources CONFIGURE_DEPENDS ${BETATAIL_TEST_FILES})
list(FILTER sources EXCLUDE REGEX "${BETATAIL_TESTS_LEFT_OUT}")
if(NOT TARGET betatail::c)
  list(FILTER sources EXCLUDE REGEX "test_c_[a-z]+\\.cpp$")
endif()
add_executable(betatail_tests main.cpp ${sources})
betatail_compile(betatail_tests)
target_link_libraries(betatail_tests PRIVATE $<TARGET_NAME_IF_EXISTS:betatail::c>)
if(BETATAIL_BOOST_HEADERS)
  target_include_directories(betatail_tests SYSTEM PRIVATE "${BETATAIL_BOOST_HEADERS}")
  target_compile_definitions(betatail_tests PRIVATE BETATAIL_BOOST_INCLUDED)
else()
  target_link_libraries(betatail_tests PRIVATE Boost::unit_test_framework)
endif()
# One translation unit compiles the core once. main.cpp must come first.
set_target_properties(betatail_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(WIN32 AND TARGET betatail::c) # which has no run-time path
  add_custom_command(
    TARGET betatail_tests POST_BUILD
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different "$<TARGET_FILE:betatail_c>" "$<TARGET_FILE_DIR:betatail_tests>")
endif()

add_test(NAME vectorised COMMAND betatail_tests --report_level=short -- draws.txt)
set_tests_properties(vectorised PROPERTIES ENVIRONMENT BETATAIL_PORTABLE=0 FIXTURES_SETUP draws TIMEOUT 900)
# Only here are there two paths to choose from.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|amd64" AND NOT WIN32)
  add_test(NAME portable COMMAND betatail_tests --report_level=short -- draws-portable.txt)
  set_tests_properties(portable PROPERTIES ENVIRONMENT BETATAIL_PORTABLE=1 FIXTURES_SETUP draws TIMEOUT 900)
  add_test(NAME same_draws COMMAND "${CMAKE_COMMAND}" -E compare_files draws.txt draws-portable.txt)
  set_tests_properties(same_draws PROPERTIES FIXTURES_REQUIRED draws)
endif()
