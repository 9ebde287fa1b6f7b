cmake_minimum_required(VERSION 3.22)
project(DMLPG VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "The direct meshless local Petrov-Galerkin method for deal.II")

option(DMLPG_BUILD_TESTS "Build the tests and the benchmarks" OFF)
option(DMLPG_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)
option(DMLPG_INSTALL "Install the program, the library and the CMake package" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER "")
  endif()
elseif(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  # A project that names no build type would otherwise get a library that is many times slower.
  add_compile_options(-O2 -DNDEBUG)
endif()

include(source/cmake/dependencies.cmake)
add_subdirectory(source)

if(DMLPG_INSTALL)
  include(source/cmake/install.cmake)
endif()

if(DMLPG_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
