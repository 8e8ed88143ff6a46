add_library(betatail_c SHARED betatail.cpp joint.cpp)
add_library(betatail::c ALIAS betatail_c)
betatail_compile(betatail_c)
target_include_directories(betatail_c PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>")
set_target_properties(
  betatail_c
  PROPERTIES EXPORT_NAME c
             VERSION ${PROJECT_VERSION}
             SOVERSION ${PROJECT_VERSION_MAJOR}
             CXX_VISIBILITY_PRESET hidden
             VISIBILITY_INLINES_HIDDEN ON
             UNITY_BUILD ON # which compiles the core once
             PUBLIC_HEADER betatail.h)

# Hidden visibility alone would still export the standard library's templates.
if(APPLE)
  target_link_options(betatail_c PRIVATE "LINKER:-exported_symbol,_betatail_*")
elseif(UNIX)
  target_link_options(betatail_c PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
endif()

if(BETATAIL_INSTALL)
  install(TARGETS betatail_c EXPORT betatail-targets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
  # Paths relative to the .pc file keep the installation movable.
  file(RELATIVE_PATH pc_to_include "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
  configure_file(betatail.pc.in betatail.pc @ONLY)
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/betatail.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endif()
