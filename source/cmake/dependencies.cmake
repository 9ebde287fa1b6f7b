set(DMLPG_IS_DEBUG $<CONFIG:Debug>)
include(${CMAKE_CURRENT_LIST_DIR}/deal_ii.cmake)

# Where deal.II's own dependencies have their headers. From 9.5 on, only its targets tell.
function(dmlpg_find_deal_ii_folders result)
  set(folders ${DEAL_II_INCLUDE_DIRS})
  set(waiting ${DEAL_II_TARGET_RELEASE} ${DEAL_II_TARGET_DEBUG})
  set(seen "")
  while(waiting)
    list(POP_FRONT waiting target)
    if(TARGET "${target}" AND NOT target IN_LIST seen)
      list(APPEND seen ${target})
      get_property(own TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
      get_property(linked TARGET ${target} PROPERTY INTERFACE_LINK_LIBRARIES)
      list(APPEND folders ${own})
      list(APPEND waiting ${linked})
    endif()
  endwhile()
  set(${result} ${folders} PARENT_SCOPE)
endfunction()
dmlpg_find_deal_ii_folders(deal_ii_folders)

# Defines DMLPG::<name> for a library that has no CMake package everywhere. It prefers the one that deal.II has.
function(dmlpg_import name)
  string(TOUPPER DMLPG_${name} prefix)
  find_path(${prefix}_HEADERS ${name}.h HINTS ${deal_ii_folders} PATH_SUFFIXES suitesparse REQUIRED)
  find_library(${prefix}_LIBRARY ${name} HINTS ${${prefix}_HEADERS}/.. ${${prefix}_HEADERS}/../..
               PATH_SUFFIXES lib lib64 REQUIRED)
  add_library(DMLPG::${name} UNKNOWN IMPORTED)
  set_target_properties(DMLPG::${name} PROPERTIES
    IMPORTED_LOCATION ${${prefix}_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES ${${prefix}_HEADERS})
endfunction()

# deal.II accepts a Trilinos without these, and Trilinos 17 has none of them.
foreach(need IN ITEMS "Epetra_CrsMatrix.h=Epetra" "ml_MultiLevelPreconditioner.h=ML" "Ifpack_ILU.h=Ifpack"
                      "Amesos_config.h=Amesos")
  string(REPLACE "=" ";" need ${need})
  list(POP_FRONT need header)
  find_file(DMLPG_${header} ${header} HINTS ${deal_ii_folders})
  mark_as_advanced(DMLPG_${header})
  if(NOT DMLPG_${header})
    message(FATAL_ERROR "dmlpg needs a Trilinos that has ${need}, but ${header} was not found.")
  endif()
endforeach()

find_package(Boost REQUIRED CONFIG COMPONENTS filesystem program_options)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(pugixml REQUIRED)
find_package(Qhull REQUIRED)
find_package(ZLIB REQUIRED)
dmlpg_import(cholmod)
dmlpg_import(gmsh)
dmlpg_import(umfpack)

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
