# The relocatable package: headers, betatail_c where it is built, and the files that find_package reads.

include(CMakePackageConfigHelpers)

install(DIRECTORY cpp/include/betatail TYPE INCLUDE)
install(TARGETS betatail EXPORT betatail-targets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")

if(BETATAIL_C_API)
  set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/betatail")
  set(any_architecture "")
else()
  set(package_dir "${CMAKE_INSTALL_DATADIR}/cmake/betatail")
  set(any_architecture ARCH_INDEPENDENT)
endif()

set(includes_eigen OFF)
if(SKBUILD)
  # Whoever installs a wheel has no Eigen, so it carries the headers that it was built with.
  set(includes_eigen ON)
  get_target_property(eigen_include Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
  install(DIRECTORY "${eigen_include}/Eigen" TYPE INCLUDE)
endif()

configure_package_config_file(cmake/betatail-config.cmake.in betatail-config.cmake
                              INSTALL_DESTINATION "${package_dir}")
write_basic_package_version_file(betatail-config-version.cmake COMPATIBILITY SameMinorVersion
                                 ${any_architecture})
install(EXPORT betatail-targets NAMESPACE betatail:: DESTINATION "${package_dir}")
install(FILES "${PROJECT_BINARY_DIR}/betatail-config.cmake"
              "${PROJECT_BINARY_DIR}/betatail-config-version.cmake" cmake/betatail-dependencies.cmake
        DESTINATION "${package_dir}")
