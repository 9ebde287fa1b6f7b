# Globbed, so that a new weak form, subdomain or model is one new file and no edit.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/main.cc)

add_library(dmlpg SHARED ${sources})
add_library(DMLPG::dmlpg ALIAS dmlpg)
set_target_properties(dmlpg PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} DEBUG_POSTFIX .g)
target_compile_features(dmlpg PUBLIC cxx_std_17)
# At -O2 alone, GCC does not unroll the loops over a tensor's few entries.
target_compile_options(dmlpg PRIVATE -fno-semantic-interposition $<$<CXX_COMPILER_ID:GNU>:-fpeel-loops>)
target_include_directories(dmlpg PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(dmlpg
  PUBLIC DMLPG::deal_ii
  PRIVATE $<BUILD_INTERFACE:dmlpg_settings> Boost::filesystem Boost::program_options hwy::hwy
          PNG::PNG pugixml::pugixml Qhull::qhull_r ZLIB::ZLIB DMLPG::cholmod DMLPG::gmsh DMLPG::umfpack
          ${CMAKE_DL_LIBS})
target_precompile_headers(dmlpg PRIVATE precompiled.h)
set_source_files_properties(study/program.cc PROPERTIES
  COMPILE_DEFINITIONS DMLPG_VERSION="${PROJECT_VERSION}" SKIP_PRECOMPILE_HEADERS ON)

# Unless CMAKE_UNITY_BUILD is off, the files of a top folder make units of about 200 kB. Smaller ones would compile
# the same templates more often, and larger ones take too much memory.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set_target_properties(dmlpg PROPERTIES UNITY_BUILD ON)
endif()
set_target_properties(dmlpg PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(file IN LISTS sources)
  file(RELATIVE_PATH path ${CMAKE_CURRENT_SOURCE_DIR} ${file})
  string(REGEX MATCH "^[^/.]+" folder ${path})
  file(SIZE ${file} bytes)
  math(EXPR bytes_in_${folder} "${bytes_in_${folder}} + ${bytes}")
  math(EXPR unit "${bytes_in_${folder}} / 200000")
  set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${folder}_${unit})
endforeach()

# Highway compiles a kernel once for each instruction set by including its file again.
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS *_kernel.cc)
set_source_files_properties(${kernels} PROPERTIES
  SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS "-O3;-ffp-contract=fast")

include(cmake/page_texts.cmake)

add_executable(dmlpg_program main.cc)
set_target_properties(dmlpg_program PROPERTIES
  OUTPUT_NAME dmlpg RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(dmlpg_program PRIVATE dmlpg dmlpg_settings)
