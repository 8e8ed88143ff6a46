# Under the sanitizers, optimising the C library takes far longer than its tests gain from it.
cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL target_compile_options betatail_c PRIVATE -O0)
