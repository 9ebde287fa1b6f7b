# The examples are built with the tools of this build.
target_compile_definitions(test_package PRIVATE
  CMAKE_COMMAND="${CMAKE_COMMAND}" CMAKE_GENERATOR="${CMAKE_GENERATOR}" CXX_COMPILER="${CMAKE_CXX_COMPILER}")
target_link_libraries(test_package PRIVATE DMLPG::gmsh)
