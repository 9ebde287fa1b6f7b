include(${CMAKE_CURRENT_LIST_DIR}/deal_ii.cmake)

find_package(Boost REQUIRED COMPONENTS filesystem program_options)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(pugixml REQUIRED)
find_package(Qhull REQUIRED)
find_package(ZLIB REQUIRED)
find_library(DMLPG_CHOLMOD_LIBRARY cholmod REQUIRED)
find_library(DMLPG_GMSH_LIBRARY gmsh REQUIRED)

# What the project's own targets share: the standard, the warnings and the internal headers.
add_library(dmlpg_settings INTERFACE)
target_compile_features(dmlpg_settings INTERFACE cxx_std_20)
target_compile_options(dmlpg_settings INTERFACE
  -Wall -Wextra -Wno-missing-field-initializers -fno-math-errno -fopenmp-simd
  $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage> # It takes the files of a unity build for headers.
  $<$<BOOL:${DMLPG_WARNINGS_AS_ERRORS}>:-Werror>)
target_include_directories(dmlpg_settings INTERFACE ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(dmlpg_settings INTERFACE fmt::fmt nlohmann_json::nlohmann_json)
target_link_options(dmlpg_settings INTERFACE LINKER:--as-needed)

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
