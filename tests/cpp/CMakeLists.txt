# The PyPI package cmeel-boost shares its prefix with cmeel-eigen.
find_package(Boost 1.74 CONFIG QUIET COMPONENTS unit_test_framework HINTS "${Eigen3_DIR}/../../..")
if(NOT Boost_FOUND)
  message(WARNING "The tests are not built: they need Boost.Test (Debian: libboost-test-dev; PyPI: cmeel-boost). "
                  "Pass -DBUILD_TESTING=OFF if you do not want them.")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
if(NOT TARGET betatail::c)
  list(FILTER sources EXCLUDE REGEX "test_c_api\\.cpp$")
endif()
add_executable(betatail_tests ${sources})
betatail_compile(betatail_tests)
target_link_libraries(betatail_tests PRIVATE Boost::unit_test_framework $<TARGET_NAME_IF_EXISTS:betatail::c>)
# One translation unit compiles the core once. main.cpp, which must come first, does so by its name.
set_target_properties(betatail_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

add_test(NAME vectorised COMMAND betatail_tests --report_level=short -- draws.txt)
add_test(NAME portable COMMAND betatail_tests --report_level=short -- draws-portable.txt)
set_tests_properties(vectorised PROPERTIES ENVIRONMENT BETATAIL_PORTABLE=0 FIXTURES_SETUP draws TIMEOUT 900)
set_tests_properties(portable PROPERTIES ENVIRONMENT BETATAIL_PORTABLE=1 FIXTURES_SETUP draws TIMEOUT 900)
add_test(NAME same_draws COMMAND "${CMAKE_COMMAND}" -E compare_files draws.txt draws-portable.txt)
set_tests_properties(same_draws PROPERTIES FIXTURES_REQUIRED draws)
